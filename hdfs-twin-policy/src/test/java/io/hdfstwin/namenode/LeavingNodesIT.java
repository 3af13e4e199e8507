package io.hdfstwin.namenode;

import static io.hdfstwin.namenode.ScriptedCluster.assertContains;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.hadoop.hdfs.MiniDFSNNTopology;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeAdminBackoffMonitor;
import org.junit.Rule;
import org.junit.Test;

/** Maintenance and decommission finish, and no group is unreadable at any step of them. */
public class LeavingNodesIT {
  @Rule
  public final ScriptedCluster cluster = new ScriptedCluster();

  private static List<ScriptedNode> holders(ScriptedGroup group, int... indices) {
    return Arrays.stream(indices).mapToObj(group::holder).collect(Collectors.toList());
  }

  private static long inMaintenance(List<ScriptedNode> nodes) {
    return nodes.stream().filter(node -> node.descriptor().isInMaintenance()).count();
  }

  @Test
  public void aWholeTypeEntersMaintenanceWithoutACopy() throws Exception {
    ScriptedGroup group = cluster.start(9, 9).write();
    List<ScriptedNode> nodes = cluster.rack(group.holder(0).rack);
    nodes.forEach(cluster::startMaintenance);
    assertEquals("[]", Order.summary(cluster.settle()));
    assertEquals(9, inMaintenance(nodes));
    assertEquals(7, group.located().getLocations().length);

    nodes.forEach(ScriptedNode::die);
    group.lose(9);
    assertEquals(1, cluster.metric("GroupsAtRisk"));
    assertEquals("Only the lost block", "[SAME_TYPE 9]", Order.summary(cluster.settle()));
    for (ScriptedNode node : nodes) {
      node.start();
      cluster.stopMaintenance(node);
    }
    assertEquals("[]", Order.summary(cluster.settle()));
    group.assertWholeAndApart();
  }

  @Test
  public void fourNodesWaitForOneCopyEvenIfTheStockCheckIsOff() throws Exception {
    ScriptedGroup group =
        cluster.with("dfs.namenode.maintenance.replication.min", 0).start(9, 9).write();
    List<ScriptedNode> nodes = holders(group, 0, 1, 7, 8);
    nodes.forEach(cluster::startMaintenance);
    cluster.checkLeavingNodes();
    assertEquals(0, inMaintenance(nodes));
    assertEquals("[COPY 0]", Order.summary(cluster.settle()));
    assertEquals(4, inMaintenance(nodes));
    assertContains(cluster.fsck("/"), "is HEALTHY");
    assertEquals(1, cluster.metric("GroupsAtRisk"));

    nodes.forEach(cluster::stopMaintenance);
    cluster.settle();
    group.assertWholeAndApart();
    assertEquals(0, cluster.metric("GroupsAtRisk"));
  }

  @Test
  public void aGroupThatOnlyNodesInMaintenanceCouldSaveIsMissingUntilTheyReturn() throws Exception {
    ScriptedGroup group = cluster.start(7, 7).write();
    List<ScriptedNode> nodes = holders(group, 0, 1);
    nodes.forEach(cluster::startMaintenance);
    cluster.settle();
    holders(group, 7, 8).forEach(ScriptedNode::die);
    assertEquals(1, cluster.nameNode().getNamesystem().getMissingBlocksCount());
    assertContains(cluster.fsck("/"), "is CORRUPT");
    nodes.forEach(cluster::stopMaintenance);
    cluster.round();
    assertEquals(0, cluster.nameNode().getNamesystem().getMissingBlocksCount());
  }

  /** By count the group may lack a block for the node in maintenance, which has a spare copy. */
  @Test
  public void aNodeInMaintenanceExcusesOnlyItsOwnIndex() throws Exception {
    ScriptedGroup group = cluster.start(9, 9).write();
    List<ScriptedNode> nodes = holders(group, 0, 1, 7, 8);
    nodes.forEach(cluster::startMaintenance);
    assertEquals("[COPY 0]", Order.summary(cluster.settle()));
    nodes.subList(1, 4).forEach(cluster::stopMaintenance);
    cluster.settle();
    ScriptedNode leaving = group.holder(3);
    cluster.decommission(leaving);
    assertEquals("[COPY 3]", Order.summary(cluster.settle()));
    assertTrue(leaving.descriptor().isDecommissioned());
  }

  @Test
  public void aDecommissionCopiesEachBlockToItsOwnRacks() throws Exception {
    decommissionFour();
  }

  @Test
  public void soDoesTheBackoffMonitor() throws Exception {
    cluster.with("dfs.namenode.decommission.monitor.class",
        DatanodeAdminBackoffMonitor.class.getName());
    decommissionFour();
  }

  private void decommissionFour() throws Exception {
    ScriptedGroup group = cluster.start(9, 9).write();
    List<ScriptedNode> nodes = holders(group, 0, 1, 7, 8);
    nodes.forEach(cluster::decommission);
    cluster.checkLeavingNodes();
    assertEquals(0, cluster.nameNode().getNamesystem().getMissingBlocksCount());
    assertEquals("[COPY 0, COPY 1, COPY 7, COPY 8]", Order.summary(cluster.settle()));
    assertTrue(nodes.stream().allMatch(node -> node.descriptor().isDecommissioned()));
    nodes.forEach(ScriptedNode::die);
    group.assertWholeAndApart();
  }

  /** HDFS-14768 and HDFS-15186; ClusterPlacementIT compares the bytes. */
  @Test
  public void aBusyLeavingNodesBlockIsRebuiltByHelpers() throws Exception {
    ScriptedGroup group = cluster.start(10, 10).write();
    List<ScriptedNode> nodes = holders(group, 3, 4);
    nodes.get(0).makeBusy();
    nodes.forEach(cluster::decommission);
    group.lose(12);
    assertEquals("[CROSS_TYPE 3, COPY 4, CROSS_TYPE 12]", Order.summary(cluster.settle()));
    assertTrue(nodes.stream().allMatch(node -> node.descriptor().isDecommissioned()));
  }

  @Test
  public void aRuleThatCannotBeMetBlocksNoDecommission() throws Exception {
    ScriptedGroup group = cluster.start(7, 10).write();
    List<ScriptedNode> small = cluster.rack("/rack0");
    cluster.decommission(small.get(0));
    assertEquals(1, cluster.settle().size());
    assertTrue(small.get(0).descriptor().isDecommissioned());
    assertEquals(1, cluster.metric("GroupsMisplaced"));

    // A node that dies on its way out is let go only when no block anywhere needs work.
    cluster.decommission(small.get(1));
    small.get(1).die();
    cluster.settle();
    assertTrue(small.get(1).descriptor().isDecommissioned());
    assertEquals(14, group.present().cardinality());
  }

  @Test
  public void anOpenGroupHoldsANodeUntilItIsReadableWithoutIt() throws Exception {
    ScriptedGroup group = cluster.start(9, 9).open(ScriptedCluster.TWIN, ScriptedCluster.FULL)
        .store(0, 1, 2, 3, 4, 5, 7, 8, 9);
    ScriptedNode node = group.holder(0);
    cluster.decommission(node);
    cluster.settle();
    assertTrue(node.descriptor().isDecommissionInProgress());
    group.store(6);
    cluster.settle();
    assertTrue(node.descriptor().isDecommissioned());
  }

  /** HDFS-16420. */
  @Test
  public void everyIndexSurvivesRecommissionBalancingAndFailover() throws Exception {
    cluster.base().building(builder -> builder.nnTopology(MiniDFSNNTopology.simpleHATopology()));
    ScriptedGroup group = cluster.start(11, 11).write();
    List<ScriptedNode> nodes = holders(group, 0, 7, 8);
    nodes.forEach(cluster::decommission);
    cluster.settle();
    ScriptedNode source = group.holder(3);
    nodes.forEach(cluster::recommission);
    group.others().stream().filter(node -> node.rack.equals(source.rack)).findFirst().get()
        .receive(group.internal(3), source);
    cluster.failOver();
    cluster.settle();
    assertEquals(14, group.present().cardinality());
    for (ScriptedNode node : cluster.nodes()) {
      node.reportAll();
    }
    assertEquals("[]", Order.summary(cluster.settle()));
    group.assertWholeAndApart();
  }
}
