package io.hdfstwin.namenode;

import io.hdfstwin.common.TwinPolicies;
import io.hdfstwin.placement.FsckPlacement;
import java.io.PrintWriter;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.protocol.LocatedBlocks;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockManager;
import org.apache.hadoop.hdfs.server.namenode.NamenodeFsck;
import org.jspecify.annotations.Nullable;

/** What fsck says of twin groups beyond whether they are missing. */
@InterfaceAudience.Private
public final class Fsck {
  private Fsck() {
  }

  /** Has the file's groups judged by the twin rule, until {@link FsckPlacement#end}. */
  public static void beginFile(BlockManager manager, ErasureCodingPolicy policy,
      LocatedBlocks groups) {
    // A policy that cannot work has no code, and files with no groups.
    if (groups.locatedBlockCount() > 0) {
      FsckPlacement.begin(TwinNameNode.of(manager).rule(), TwinPolicies.code(policy), groups);
    }
  }

  /**
   * For {@code -blockId}, prints the state of a twin group, and returns the line that must end the
   * report, if any: the tool takes its exit code from the last line, and each replica of an
   * unreadable group can be healthy.
   */
  public static @Nullable String describeGroup(BlockManager manager, @Nullable String blockName,
      PrintWriter out) {
    TwinNameNode twin = TwinNameNode.of(manager);
    twin.namesystem.readLock();
    try {
      BlockInfo block = find(manager, blockName);
      if (block == null || !GroupState.isTwin(block) || block.isDeleted()
          || !block.isCompleteOrCommitted() || block.getNumBytes() == 0) {
        return null;
      }
      GroupState state = new GroupState(manager, block);
      out.println("Twin group: " + state.describe());
      if (!state.isReadable()) {
        return "Neither type can be decoded, so block group " + block.getBlockName() + " "
            + NamenodeFsck.CORRUPT_STATUS;
      }
      out.println("Further failures that it always survives: "
          + (state.planner.failuresToLoss(state.served) - 1));
      twin.rule().misplacement(state.staying()).ifPresent(out::println);
      return null;
    } finally {
      twin.namesystem.readUnlock();
    }
  }

  private static @Nullable BlockInfo find(BlockManager manager, @Nullable String blockName) {
    try {
      return blockName == null ? null
          : manager.getStoredBlock(new Block(Block.getBlockId(blockName)));
    } catch (NumberFormatException e) {
      // fsck itself goes on to report the name.
      return null;
    }
  }
}
