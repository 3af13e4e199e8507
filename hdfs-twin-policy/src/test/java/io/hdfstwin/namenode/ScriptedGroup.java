package io.hdfstwin.namenode;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.common.TwinPolicies;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.protocol.HdfsFileStatus;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedStripedBlock;
import org.apache.hadoop.hdfs.util.StripedBlockUtil;

/** The one block group of a file on scripted nodes. */
public final class ScriptedGroup {
  public final String path;
  public final ErasureCodingPolicy policy;
  public final ExtendedBlock block;
  /** The nodes that the writer was given, by index. */
  public final List<ScriptedNode> targets = new ArrayList<>();
  private final ScriptedCluster cluster;
  private final long fileId;

  ScriptedGroup(ScriptedCluster cluster, String path, HdfsFileStatus file, LocatedBlock located,
      long bytes) {
    this.cluster = cluster;
    this.path = path;
    policy = file.getErasureCodingPolicy();
    fileId = file.getFileId();
    block = new ExtendedBlock(located.getBlock().getBlockPoolId(),
        located.getBlock().getBlockId(), bytes, located.getBlock().getGenerationStamp());
    for (DatanodeInfo node : located.getLocations()) {
      targets.add(cluster.node(node));
    }
  }

  public Block internal(int index) {
    return new Block(block.getBlockId() + index,
        StripedBlockUtil.getInternalBlockLength(block.getNumBytes(), policy, index),
        block.getGenerationStamp());
  }

  /** Has the writer's targets report these indices. */
  public ScriptedGroup store(int... indices) throws IOException {
    for (int index : indices) {
      targets.get(index).receive(internal(index), null);
    }
    return this;
  }

  /** Asks once to close the file, as any client does. */
  public boolean close() throws IOException {
    return cluster.rpc().complete(path, ScriptedCluster.CLIENT, block, fileId);
  }

  /** Ends this group by asking for the next, and leaves the file open. */
  public void moveOn() throws IOException {
    cluster.rpc().addBlock(path, ScriptedCluster.CLIENT, block, null, fileId, null, null);
  }

  /** The running nodes that have an index. */
  public List<ScriptedNode> holders(int index) {
    return cluster.nodes().stream()
        .filter(node -> node.running && node.blocks.containsKey(block.getBlockId() + index))
        .collect(Collectors.toList());
  }

  /** The one node that has an index. */
  public ScriptedNode holder(int index) {
    assertEquals("Replicas of index " + index, 1, holders(index).size());
    return holders(index).get(0);
  }

  /** The indices that running nodes have. */
  public BitSet present() {
    BitSet present = new BitSet();
    IntStream.range(0, 16).filter(index -> !holders(index).isEmpty()).forEach(present::set);
    return present;
  }

  /** Has the nodes report these indices gone. */
  public void lose(int... indices) throws IOException {
    for (int index : indices) {
      holder(index).delete(block.getBlockId() + index);
    }
  }

  /** Reports these indices corrupt, as a reader would. */
  public void corrupt(int... indices) throws IOException {
    for (int index : indices) {
      cluster.rpc().reportBadBlocks(new LocatedBlock[] {new LocatedBlock(
          new ExtendedBlock(block.getBlockPoolId(), internal(index)),
          new DatanodeInfo[] {holder(index).descriptor()})});
    }
  }

  public LocatedStripedBlock located() throws IOException {
    return (LocatedStripedBlock) cluster.rpc().getBlockLocations(path, 0, 1).get(0);
  }

  /** The racks that have a block of one type. */
  public Set<String> racks(int type) {
    return TwinPolicies.code(policy).nodesOf(type).stream().boxed()
        .flatMap(index -> holders(index).stream()).map(node -> node.rack)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** Running nodes with no block of the group. */
  public List<ScriptedNode> others() {
    List<ScriptedNode> others = new ArrayList<>(cluster.nodes());
    others.removeIf(node -> !node.running);
    IntStream.range(0, 16).forEach(index -> others.removeAll(holders(index)));
    return others;
  }

  /** Every index is there once, and no rack has both types. */
  public void assertWholeAndApart() {
    for (int index = 0; index < TwinPolicies.code(policy).nodes(); index++) {
      assertEquals("Replicas of index " + index, internal(index).getNumBytes() > 0 ? 1 : 0,
          holders(index).size());
    }
    assertTrue(racks(0) + " and " + racks(1), Collections.disjoint(racks(0), racks(1)));
  }
}
