package io.hdfstwin.placement;

import static io.hdfstwin.namenode.ScriptedCluster.assertContains;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertSame;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.namenode.Order;
import io.hdfstwin.namenode.ScriptedCluster;
import io.hdfstwin.namenode.ScriptedGroup;
import io.hdfstwin.namenode.ScriptedNode;
import io.hdfstwin.testing.Await;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.hdfs.MiniDFSNNTopology;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.hadoop.hdfs.server.namenode.NameNode;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Where a real NameNode puts and keeps blocks, with scripted DataNodes. */
public class PlacementIT {
  @Rule
  public final ScriptedCluster cluster = new ScriptedCluster();
  @Rule
  public final TemporaryFolder folder = new TemporaryFolder();

  private List<ScriptedGroup> write(int count) throws IOException {
    List<ScriptedGroup> groups = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      groups.add(cluster.write());
    }
    return groups;
  }

  private ScriptedGroup open(DatanodeInfo[] excluded, String[] favored) throws IOException {
    return cluster.open(cluster.base().newPath(ScriptedCluster.TWIN).toString(),
        ScriptedCluster.FULL, excluded, favored, null);
  }

  @Test
  public void twinGroupsAreKeptApartAndReedSolomonIsSpreadAsEver() throws Exception {
    cluster.start(8, 8, 8);
    for (ScriptedGroup group : write(20)) {
      group.assertWholeAndApart();
      assertEquals(3, group.racks(0).size() + group.racks(1).size());
      // The same number of blocks as TWIN-6-8.
      Map<String, Long> perRack = cluster.write("RS-10-4-1024k", 10 << 20).targets.stream()
          .collect(Collectors.groupingBy(node -> node.rack, Collectors.counting()));
      assertEquals(5, (long) Collections.max(perRack.values()));
    }
    assertContains(cluster.fsck("/"), "Unsatisfactory placement block groups:\t0 ");
  }

  @Test
  public void oneRackTakesDistinctNodesAndIsUntangledWhenASecondComes() throws Exception {
    ScriptedGroup group = cluster.start(14).write();
    assertEquals(14, new HashSet<>(group.targets).size());
    assertEquals(0, cluster.metric("GroupsMisplaced"));
    cluster.add("/rack1", 7, StorageType.DISK);
    cluster.awaitQueues();
    assertEquals(1, cluster.metric("GroupsMisplaced"));
    assertEquals(7, cluster.settle().size());
    group.assertWholeAndApart();
  }

  @Test
  public void aWholeGroupThatIsMixedIsCountedAtOnceAndAgainAfterAFailover() throws Exception {
    cluster.base().building(builder -> builder.nnTopology(MiniDFSNNTopology.simpleHATopology()));
    ScriptedGroup group = cluster.start(8, 8).write();
    ScriptedNode stray = group.others().stream()
        .filter(node -> group.racks(1).contains(node.rack)).findFirst().get();
    group.lose(0);
    stray.receive(group.internal(0), null);
    assertEquals(1, cluster.metric("GroupsMisplaced"));

    NameNode before = cluster.nameNode();
    cluster.failOver();
    assertEquals(0, ScriptedCluster.metric(before, "GroupsMisplaced"));
    assertEquals(1, cluster.metric("GroupsMisplaced"));
  }

  @Test
  public void excludedFavoredFullAndOverloadedNodesAreHonoured() throws Exception {
    cluster.consideringLoad().start(10, 10);
    List<ScriptedNode> rack = cluster.rack("/rack0");
    rack.get(0).setFull(true);
    rack.get(1).setConnections(1000);
    DatanodeInfo[] excluded = {new DatanodeInfo.DatanodeInfoBuilder()
        .setNodeID(rack.get(2).descriptor()).build()};
    List<ScriptedNode> favored = cluster.rack("/rack1").subList(0, 3);
    String[] names = favored.stream().map(node -> node.host + ":1").toArray(String[]::new);
    for (int i = 0; i < 20; i++) {
      List<ScriptedNode> targets = open(excluded, names).targets;
      assertTrue(targets.toString(), targets.containsAll(rack.subList(3, 10)));
      assertTrue(targets.containsAll(favored));
    }
    rack.get(3).setFull(true);
    assertTrue("An overloaded node is better than mixing the types",
        open(excluded, null).targets.contains(rack.get(1)));
  }

  @Test
  public void storagePoliciesAndTheirFallbacksAreHonoured() throws Exception {
    cluster.start(8, 8);
    List<ScriptedNode> fast = cluster.add("/rack0", 8, StorageType.SSD);
    Path directory = cluster.base().newPath(ScriptedCluster.TWIN).getParent();
    assertTrue(Collections.disjoint(fast, cluster.write().targets));
    cluster.base().fs().setStoragePolicy(directory, "COLD");
    assertContains(assertThrows(IOException.class, cluster::write).getMessage(), "policy COLD");

    cluster.base().fs().setStoragePolicy(directory, "ALL_SSD");
    ScriptedGroup half = cluster.write();
    half.assertWholeAndApart();
    assertEquals(7, half.targets.stream().filter(fast::contains).count());
    fast.addAll(cluster.add("/rack1", 8, StorageType.SSD));
    ScriptedGroup group = cluster.write();
    assertTrue(fast.containsAll(group.targets));
    group.lose(0, 7);
    assertTrue(cluster.settle().stream().allMatch(order -> fast.contains(order.target)));
    group.assertWholeAndApart();
  }

  @Test
  public void aFullRackIsOverflowedAndTheBlockComesBackByOneCopy() throws Exception {
    cluster.start(7, 9);
    ScriptedNode full = cluster.rack("/rack0").get(0);
    full.setFull(true);
    ScriptedGroup group = cluster.write();
    assertEquals(14, group.present().cardinality());
    assertEquals(1, cluster.metric("GroupsMisplaced"));
    assertContains(cluster.fsck("/"), "misplaced: both types are on /rack1",
        "Unsatisfactory placement block groups:\t1 ", "is HEALTHY");
    assertContains(cluster.fsck("-blockId", group.block.getBlockName()), "misplaced", "exit 0");
    assertEquals("[]", Order.summary(cluster.settle()));

    cluster.base().cluster().restartNameNode(false);
    for (ScriptedNode node : cluster.nodes()) {
      node.start();
    }
    cluster.awaitQueues();
    assertEquals(1, cluster.metric("GroupsMisplaced"));
    full.setFull(false);
    List<Order> orders = cluster.settle();
    assertEquals(1, orders.size());
    assertEquals(Order.Kind.COPY, orders.get(0).kind);
    group.assertWholeAndApart();
    assertEquals(0, cluster.metric("GroupsMisplaced"));
  }

  @Test
  public void aRackThatReturnsKeepsItsBlocksAndTheStraysGo() throws Exception {
    cluster.start(7, 14);
    List<ScriptedGroup> groups = write(5);
    cluster.rack("/rack0").forEach(ScriptedNode::die);
    assertEquals(35, cluster.settle().size());
    assertEquals(5, cluster.metric("GroupsMisplaced"));
    for (ScriptedNode node : cluster.rack("/rack0")) {
      node.start();
    }
    assertEquals("[]", Order.summary(cluster.settle()));
    groups.forEach(ScriptedGroup::assertWholeAndApart);
  }

  @Test
  public void aMoveThatWouldMixTheTypesIsUndoneAndAnyOtherStands() throws Exception {
    ScriptedGroup group = cluster.start(8, 8).write();
    ScriptedNode source = group.holder(0);
    List<ScriptedNode> others = group.others();
    others.sort(Comparator.comparing(node -> node.rack.equals(source.rack)));
    others.get(0).receive(group.internal(0), source);
    assertEquals("[]", Order.summary(cluster.settle()));
    assertSame(source, group.holder(0));
    others.get(1).receive(group.internal(0), source);
    assertEquals("[]", Order.summary(cluster.settle()));
    assertSame(others.get(1), group.holder(0));
  }

  @Test
  public void aMisplacedReplicaIsKeptIfTheOthersNodeMayBeDead() throws Exception {
    ScriptedGroup group = cluster.start(8, 8).write();
    ScriptedNode source = group.holder(0);
    ScriptedNode stray = group.others().stream()
        .filter(node -> !node.rack.equals(source.rack)).findFirst().get();
    source.fallSilent();
    stray.receive(group.internal(0), null);
    cluster.round();
    assertSame(stray, group.holder(0));
  }

  @Test
  public void poolsAreReloadedAndBlocksFollowThemWhileABadFileChangesNothing() throws Exception {
    File file = folder.newFile();
    Files.write(file.toPath(), Arrays.asList("/rack0 0", "/rack1 1"));
    cluster.with(PoolsFile.KEY, file).start(8, 8, 8);
    List<ScriptedGroup> groups = write(5);
    assertRacks(groups, "[/rack0]", "[/rack1]");

    Files.write(file.toPath(), Arrays.asList("/rack0 1", "/rack1 0", "/rack2 2"));
    Await.until("the error shows", () -> cluster.metric("PoolsFileInvalid") == 1);
    groups.add(cluster.write());
    groups.get(0).lose(0, 7);
    assertEquals(2, cluster.settle().size());
    assertRacks(groups, "[/rack0]", "[/rack1]");

    Files.write(file.toPath(), Arrays.asList("/rack0 1", "/rack1 0"));
    Await.until("the error clears", () -> cluster.metric("PoolsFileInvalid") == 0);
    assertContains(cluster.fsck("/"), "outside its pool is block 0 (Type 0)");
    assertEquals("Each block moves once, through the one spare node of each pool", 6 * 14,
        cluster.settle().size());
    assertRacks(groups, "[/rack1]", "[/rack0]");

    cluster.rack("/rack0").subList(0, 2).forEach(ScriptedNode::die);
    cluster.settle();
    assertRacks(groups, "[/rack1]", "[/rack0, /rack2]");
    assertEquals(6, cluster.metric("GroupsMisplaced"));
  }

  private static void assertRacks(List<ScriptedGroup> groups, String first, String second) {
    for (ScriptedGroup group : groups) {
      group.assertWholeAndApart();
      assertEquals(first + second, group.racks(0).toString() + group.racks(1));
    }
  }

  @Test
  public void anyMixOfFailuresLeavingNodesAndStrayMovesEndsWholeAndApart() throws Exception {
    cluster.start(9, 9, 5, 4);
    List<ScriptedGroup> groups = write(30);
    Random random = new Random(1);
    for (int step = 0; step < 40; step++) {
      List<ScriptedNode> nodes = new ArrayList<>(cluster.nodes());
      Collections.shuffle(nodes, random);
      nodes.subList(0, 3).forEach(ScriptedNode::die);
      nodes.subList(3, 5).forEach(cluster::decommission);
      nodes.subList(5, 9).forEach(cluster::startMaintenance);
      ScriptedGroup moved = groups.get(random.nextInt(groups.size()));
      int index = moved.present().nextSetBit(random.nextInt(10));
      moved.others().get(0).receive(moved.internal(index), moved.holder(index));
      cluster.settle();
      assertEquals(0, cluster.metric("GroupsUnreadable"));
      assertTrue(nodes.subList(3, 5).stream().allMatch(n -> n.descriptor().isDecommissioned()));
      assertTrue(nodes.subList(5, 9).stream().allMatch(n -> n.descriptor().isInMaintenance()));
      for (ScriptedNode node : nodes.subList(0, 3)) {
        node.start();
      }
      nodes.subList(3, 5).forEach(cluster::recommission);
      nodes.subList(5, 9).forEach(cluster::stopMaintenance);
      cluster.settle();
      groups.forEach(ScriptedGroup::assertWholeAndApart);
      assertEquals(0, cluster.metric("GroupsMisplaced") + cluster.metric("GroupsAtRisk"));
    }
  }
}
