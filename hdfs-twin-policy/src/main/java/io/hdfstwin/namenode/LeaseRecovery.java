package io.hdfstwin.namenode;

import io.hdfstwin.code.Planner;
import io.hdfstwin.common.TwinPolicies;
import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.protocol.DatanodeID;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockIdManager;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfoStriped;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockManager;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockUnderConstructionFeature;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeStorageInfo;
import org.apache.hadoop.hdfs.server.namenode.FSNamesystem;
import org.apache.hadoop.hdfs.server.protocol.BlockRecoveryCommand;
import org.apache.hadoop.hdfs.server.protocol.BlockRecoveryCommand.RecoveringBlock;
import org.apache.hadoop.hdfs.server.protocol.BlockRecoveryCommand.RecoveringStripedBlock;

/** The NameNode's part in recovering the last group of a twin file whose writer has gone. */
@InterfaceAudience.Private
public final class LeaseRecovery {
  private LeaseRecovery() {
  }

  /**
   * Checks the outcome that a DataNode reports. HDFS would close the file on its word and discard
   * every other replica, and a DataNode without the agent takes any k blocks for enough.
   *
   * @param kept the node that keeps each index, or the empty id
   * @throws IOException if those blocks do not decode; recovery is then tried again
   */
  public static void checkOutcome(FSNamesystem namesystem, ExtendedBlock group, long length,
      DatanodeID[] kept) throws IOException {
    if (!BlockIdManager.isStripedBlockID(group.getBlockId())) {
      return;
    }
    BlockInfo block;
    namesystem.readLock();
    try {
      block = namesystem.getBlockManager().getStoredBlock(group.getLocalBlock());
    } finally {
      namesystem.readUnlock();
    }
    if (!GroupState.isTwin(block)) {
      return;
    }
    BitSet indices = new BitSet();
    for (int index = 0; index < kept.length; index++) {
      indices.set(index, kept[index] != null && !DatanodeID.EMPTY_DATANODE_ID.equals(kept[index]));
    }
    Planner planner =
        TwinPolicies.layout(((BlockInfoStriped) block).getErasureCodingPolicy(), length).planner();
    if (!planner.isReadable(indices)) {
      throw new IOException("Recovery of twin group " + group + " at " + length
          + " bytes would leave it unreadable: " + planner.describe(indices)
          + ". Does the DataNode that led the recovery run the hdfs-twin agent?");
    }
  }

  /**
   * Pairs each location in a command with its own index. Hadoop 3.3 leaves stale nodes out of the
   * locations and not out of the indices, which makes good replicas look absent. The stale nodes'
   * indices go last, as a DataNode of that version fails on an index that it is not given.
   */
  public static void alignIndices(BlockManager manager, BlockRecoveryCommand command) {
    for (RecoveringBlock recovering : command.getRecoveringBlocks()) {
      if (recovering instanceof RecoveringStripedBlock) {
        RecoveringStripedBlock group = (RecoveringStripedBlock) recovering;
        if (TwinPolicies.isTwin(group.getErasureCodingPolicy())
            && group.getBlockIndices().length > group.getLocations().length) {
          align(group, manager.getStoredBlock(group.getBlock().getLocalBlock())
              .getUnderConstructionFeature());
        }
      }
    }
  }

  private static void align(RecoveringStripedBlock group, BlockUnderConstructionFeature writing) {
    List<DatanodeInfo> asked = Arrays.asList(group.getLocations());
    DatanodeStorageInfo[] expected = writing.getExpectedStorageLocations();
    byte[] indices = writing.getBlockIndices();
    int nextAsked = 0;
    int nextStale = asked.size();
    for (int i = 0; i < expected.length; i++) {
      boolean isAsked = asked.contains(expected[i].getDatanodeDescriptor());
      group.getBlockIndices()[isAsked ? nextAsked++ : nextStale++] = indices[i];
    }
  }
}
