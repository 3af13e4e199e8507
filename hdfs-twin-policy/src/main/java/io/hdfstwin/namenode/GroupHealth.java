package io.hdfstwin.namenode;

import io.hdfstwin.common.TwinPolicies;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicyInfo;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfoStriped;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfoStriped.StorageAndBlockIndex;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockManager;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeDescriptor;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeStorageInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.TwinBlockManagerAccess;
import org.apache.hadoop.hdfs.server.namenode.ErasureCodingPolicyManager;

/** Answers for twin groups the questions that stock HDFS answers by counting replicas. */
@InterfaceAudience.Private
public final class GroupHealth {
  private GroupHealth() {
  }

  /**
   * The replicas that a group needs in order to be usable. For an unreadable group no number is
   * enough: it cannot complete, its corrupt replicas are kept, and fsck calls it missing.
   */
  public static short minimumReplicas(BlockManager manager, BlockInfo block, short stock) {
    return new GroupState(manager, block).isReadable() ? stock : Short.MAX_VALUE;
  }

  /** Whether no index needs a new replica. Placement is left out, so it never holds a node up. */
  public static boolean needsNothing(BlockManager manager, BlockInfo block) {
    return new GroupState(manager, block).wanted().isEmpty();
  }

  /** Whether this group lets a node finish its decommission, or else go into maintenance. */
  public static boolean letsNodeLeave(BlockManager manager, BlockInfo block, boolean forGood) {
    GroupState state = new GroupState(manager, block);
    if (!forGood) {
      // Nothing else tells the queues that a holder has started maintenance.
      TwinNameNode.of(manager).refileIfLocked(block);
    }
    // A group that is still being written cannot be repaired, so it only has to stay readable.
    return state.planner.isReadable(state.live)
        && (!forGood || !block.isComplete() || state.wanted().isEmpty());
  }

  /**
   * The stock minimum of live replicas for maintenance, raised from 0 to 1 where twin groups can
   * exist. At 0 a node would go into maintenance at once, with none of its groups looked at.
   */
  public static short maintenanceMinimum(short stock) {
    for (ErasureCodingPolicyInfo info : ErasureCodingPolicyManager.getInstance().getPolicies()) {
      if (stock == 0 && TwinPolicies.isTwin(info.getPolicy())) {
        return 1;
      }
    }
    return stock;
  }

  /**
   * Corrects the locations of a group with corrupt replicas. If it is unreadable it is flagged, and
   * the corrupt replicas are listed too, as most of their bytes may be good.
   */
  public static LocatedBlock locate(BlockManager manager, BlockInfo block, LocatedBlock stock) {
    Collection<DatanodeDescriptor> corrupt = manager.getCorruptReplicas(block);
    if (corrupt == null || corrupt.isEmpty() || !block.isComplete()) {
      return stock;
    }
    boolean unreadable = !new GroupState(manager, block).isReadable();
    if (unreadable == stock.isCorrupt()) {
      return stock;
    }
    List<DatanodeStorageInfo> storages = new ArrayList<>();
    byte[] indices = new byte[block.getCapacity()];
    for (StorageAndBlockIndex replica : ((BlockInfoStriped) block).getStorageAndIndexInfos()) {
      DatanodeDescriptor node = replica.getStorage().getDatanodeDescriptor();
      if (TwinBlockManagerAccess.isNormal(replica.getStorage()) && GroupState.serves(node)
          && (unreadable || !corrupt.contains(node))) {
        indices[storages.size()] = replica.getBlockIndex();
        storages.add(replica.getStorage());
      }
    }
    return BlockManager.newLocatedStripedBlock(stock.getBlock(),
        storages.toArray(DatanodeStorageInfo.EMPTY_ARRAY), Arrays.copyOf(indices, storages.size()),
        stock.getStartOffset(), unreadable);
  }
}
