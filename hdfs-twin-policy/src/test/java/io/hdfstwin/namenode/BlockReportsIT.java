package io.hdfstwin.namenode;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.hadoop.hdfs.MiniDFSNNTopology;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedStripedBlock;
import org.junit.Rule;
import org.junit.Test;

/** The NameNode lists the replicas that exist, however reports were lost, mixed or put off. */
public class BlockReportsIT {
  @Rule
  public final ScriptedCluster cluster = new ScriptedCluster();

  /** The indices that the NameNode lists a node for. */
  private static String listed(ScriptedGroup group, ScriptedNode node) throws IOException {
    LocatedStripedBlock located = group.located();
    return Arrays.toString(IntStream.range(0, located.getLocations().length)
        .filter(i -> located.getLocations()[i].getDatanodeUuid().equals(node.uuid()))
        .map(i -> located.getBlockIndices()[i]).toArray());
  }

  @Test
  public void newIndexTakesThePlaceOfOneWhoseDeletionWasMissed() throws Exception {
    ScriptedGroup group = cluster.start(7, 7).write();
    ScriptedNode node = group.holder(10);
    group.lose(13);
    node.blocks.clear();
    node.receive(group.internal(13), null);
    assertEquals("[13]", listed(group, node));
    assertEquals("[CROSS_TYPE 10]", Order.summary(cluster.settle()));
  }

  @Test
  public void fullReportOfAnotherIndexDoesNotVouchForTheListedOne() throws Exception {
    ScriptedGroup group = cluster.start(7, 7).write();
    ScriptedNode node = group.holder(10);
    Block other = group.internal(13);
    node.blocks.put(other.getBlockId(), other);
    node.reportAll();
    assertEquals("It has both", "[10]", listed(group, node));
    node.blocks.remove(group.internal(10).getBlockId());
    node.reportAll();
    assertEquals("[]", listed(group, node));
  }

  /** A DataNode sends the changes that have piled up in no particular order. */
  @Test
  public void lateDeletionOfAnotherIndexLeavesTheNewOneListed() throws Exception {
    ScriptedGroup group = cluster.start(7, 7).write();
    ScriptedNode node = replace10With13(group);
    assertEquals("[13]", listed(group, node));
    assertEquals("[CROSS_TYPE 10]", Order.summary(cluster.settle()));
    group.lose(13);
    assertEquals("[]", listed(group, node));
  }

  @Test
  public void standbyKeepsTheDeletionOfAReplicaWhoseReportItPutOffTwice() throws Exception {
    ScriptedGroup group = writeAheadOfTheStandby();
    ScriptedNode node = group.holder(10);
    group.lose(10);
    cluster.failOver();
    assertEquals("[]", listed(group, node));
    assertEquals(13, group.located().getLocations().length);
  }

  @Test
  public void standbyTellsWhichIndexADeletionThatItPutOffIsOf() throws Exception {
    ScriptedGroup kept = startWithALaggingStandby().write();
    ScriptedNode keeper = replace10With13(kept);
    ScriptedGroup lost = cluster.write();
    ScriptedNode loser = replace10With13(lost);
    lost.lose(13);
    cluster.failOver();
    assertEquals("[13]", listed(kept, keeper));
    assertEquals("[]", listed(lost, loser));
  }

  /** Has the holder of 10 report that it has received 13, and only then that it has deleted 10. */
  private static ScriptedNode replace10With13(ScriptedGroup group) throws IOException {
    ScriptedNode node = group.holder(10);
    group.lose(13);
    node.receive(group.internal(13), null);
    group.lose(10);
    return node;
  }

  private ScriptedCluster startWithALaggingStandby() throws Exception {
    cluster.base().with("dfs.ha.tail-edits.period", "1h")
        .building(builder -> builder.nnTopology(MiniDFSNNTopology.simpleHATopology()));
    return cluster.start(7, 7);
  }

  /** A group of a second generation, while the standby has read no edit of the first. */
  private ScriptedGroup writeAheadOfTheStandby() throws Exception {
    ScriptedGroup group =
        startWithALaggingStandby().open(ScriptedCluster.TWIN, ScriptedCluster.FULL);
    ExtendedBlock before = new ExtendedBlock(group.block);
    LocatedStripedBlock renewed =
        (LocatedStripedBlock) cluster.rpc().updateBlockForPipeline(before, ScriptedCluster.CLIENT);
    group.block.setGenerationStamp(renewed.getBlock().getGenerationStamp());
    cluster.rpc().updatePipeline(ScriptedCluster.CLIENT, before, group.block,
        renewed.getLocations(), renewed.getStorageIDs());
    assertTrue(group.store(IntStream.range(0, 14).toArray()).close());
    return group;
  }
}
