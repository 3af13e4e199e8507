package io.hdfstwin.namenode;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertSame;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.code.GroupLayout;
import io.hdfstwin.code.RepairPlan;
import io.hdfstwin.common.TwinPolicies;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.protocol.BlockECReconstructionCommand.BlockECReconstructionInfo;
import org.apache.hadoop.hdfs.util.StripedBlockUtil;

/** A task as a DataNode understands it from the NameNode's command. */
public final class Order {
  /** What it costs. */
  public enum Kind { COPY, CROSS_TYPE, SAME_TYPE }

  public final Kind kind;
  public final int index;
  public final ScriptedNode target;
  /** The sources' indices, in the order offered. */
  public final List<Integer> sources = new ArrayList<>();
  private final Block block;

  Order(Block block, ScriptedNode source, ScriptedNode target) {
    assertTrue(source + " has " + block, source.blocks.containsKey(block.getBlockId()));
    this.kind = Kind.COPY;
    this.index = StripedBlockUtil.getBlockIndex(block);
    this.target = target;
    this.block = block;
  }

  /** Checks the command against the contract, and against what the nodes really have. */
  Order(ScriptedCluster cluster, BlockECReconstructionInfo command, ScriptedNode receiver) {
    assertEquals(1, command.getTargetDnInfos().length);
    target = cluster.node(command.getTargetDnInfos()[0]);
    assertSame("The target does the work", receiver, target);
    ExtendedBlock group = command.getExtendedBlock();
    GroupLayout layout = TwinPolicies.layout(command.getErasureCodingPolicy(), group.getNumBytes());
    BitSet left = layout.stored();
    BitSet usable = new BitSet();
    for (int i = 0; i < command.getLiveBlockIndices().length; i++) {
      int live = command.getLiveBlockIndices()[i];
      ScriptedNode source = cluster.node(command.getSourceDnInfos()[i]);
      assertTrue(source + " has " + live, source.blocks.containsKey(group.getBlockId() + live));
      sources.add(live);
      left.clear(live);
      usable.set(live, source.running);
    }
    for (byte excluded : command.getExcludeReconstructedIndices()) {
      left.clear(excluded);
    }
    assertEquals("Indices to rebuild: " + left, 1, left.cardinality());
    index = left.nextSetBit(0);
    RepairPlan plan = layout.planner().planRepair(index, usable)
        .orElseThrow(() -> new AssertionError("A hopeless task: " + index + " from " + usable));
    kind = Kind.valueOf(plan.method().name());
    block = new Block(group.getBlockId() + index, layout.blockLength(index),
        group.getGenerationStamp());
  }

  /** Has the target report the block. */
  public void finish() throws IOException {
    long group = block.getBlockId() - index;
    assertFalse(target + " already has a block of the group",
        IntStream.range(0, 16).anyMatch(other -> target.blocks.containsKey(group + other)));
    target.receive(block, null);
  }

  /** Such as "[CROSS_TYPE 0, COPY 7]", by index. */
  public static String summary(List<Order> orders) {
    return orders.stream().sorted(Comparator.comparingInt(order -> order.index))
        .map(order -> order.kind + " " + order.index).collect(Collectors.toList()).toString();
  }
}
