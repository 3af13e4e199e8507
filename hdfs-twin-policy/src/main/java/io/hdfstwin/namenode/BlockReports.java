package io.hdfstwin.namenode;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockIdManager;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfoStriped;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockManager;
import org.apache.hadoop.hdfs.server.blockmanagement.CorruptReplicasMap;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeDescriptor;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeStorageInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.QueuedReportAccess;
import org.apache.hadoop.hdfs.server.common.HdfsServerConstants.ReplicaState;
import org.apache.hadoop.hdfs.util.StripedBlockUtil;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the NameNode from listing a replica that is gone. Such a one makes a degraded group look
 * healthy, and can have the only real replica of its index deleted as excess.
 */
@InterfaceAudience.Private
public final class BlockReports {
  private BlockReports() {
  }

  /**
   * Whether the storage is listed for another index of the twin group than the one it reports.
   * Stock HDFS takes a report of any index as proof of the listed one.
   */
  public static boolean contradicts(
      @Nullable BlockInfo group, DatanodeStorageInfo storage, Block reported) {
    if (group == null || !GroupState.isTwin(group)) {
      return false;
    }
    int listed = ((BlockInfoStriped) group).getStorageBlockIndex(storage);
    return listed >= 0 && listed != StripedBlockUtil.getBlockIndex(reported);
  }

  /**
   * Makes way for a new replica. No node is given a second block of a group, so the first is gone.
   * One that is known to be corrupt stays listed, to be deleted.
   */
  public static void makeWay(
      BlockManager manager, DatanodeStorageInfo storage, Block reported, ReplicaState state) {
    if (state != ReplicaState.FINALIZED
        || !BlockIdManager.isStripedBlockID(reported.getBlockId())) {
      return;
    }
    BlockInfo group = manager.getStoredBlock(reported);
    DatanodeDescriptor node = storage.getDatanodeDescriptor();
    if (group != null && contradicts(group, storage, reported)
        && reported.getGenerationStamp() == group.getGenerationStamp()
        && !CorruptReplicasMap.Reason.CORRUPTION_REPORTED.toString()
            .equals(manager.getCorruptReason(group, node))) {
      manager.removeStoredBlock(group, node);
    }
  }

  /**
   * A standby's queued reports, without those of twin replicas that were deleted later. It puts a
   * report off again until the edits reach its generation stamp, but not the deletion that follows.
   */
  public static Iterable<?> withoutDeleted(BlockManager manager, Iterable<?> queued) {
    List<Object> kept = new ArrayList<>();
    queued.forEach(kept::add);
    Set<List<Object>> deleted = new HashSet<>();
    for (int i = kept.size() - 1; i >= 0; i--) {
      QueuedReportAccess report = new QueuedReportAccess(kept.get(i));
      if (GroupState.isTwin(manager.getStoredBlock(report.block()))) {
        List<Object> replica = Arrays.asList(report.storage(), report.block().getBlockId());
        if (report.isDeletion()) {
          deleted.add(replica);
        } else if (deleted.contains(replica)) {
          kept.remove(i);
        }
      }
    }
    return kept;
  }
}
