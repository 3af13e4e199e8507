package io.hdfstwin.datanode;

import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.testing.Await;
import io.hdfstwin.testing.Replica;
import io.hdfstwin.testing.StoredFile;
import io.hdfstwin.testing.TwinCluster;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.WeakHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedStripedBlock;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsDatasetSpi;
import org.apache.hadoop.hdfs.server.protocol.BlockECReconstructionCommand.BlockECReconstructionInfo;
import org.apache.hadoop.hdfs.util.StripedBlockUtil;

/** A reconstruction command that a test gives to a DataNode itself, in the NameNode's place. */
final class RepairOrder {
  /** The NameNode also lists the second replicas of earlier orders, for a while. */
  private static final Map<StoredFile, LocatedStripedBlock> AS_WRITTEN = new WeakHashMap<>();

  final DataNode target;

  private final TwinCluster cluster;
  private final StoredFile file;
  private final LocatedStripedBlock group;
  private final int lost;
  private final Map<Integer, DatanodeInfo> sources = new TreeMap<>();
  private final List<DataNode> targets = new ArrayList<>();

  /** Orders a second replica of an index, from all the other blocks, on a node that has none. */
  RepairOrder(TwinCluster cluster, StoredFile file, int lost) throws Exception {
    this.cluster = cluster;
    this.file = file;
    this.lost = lost;
    if (!AS_WRITTEN.containsKey(file)) {
      AS_WRITTEN.put(file, cluster.group(file));
    }
    group = AS_WRITTEN.get(file);
    List<DataNode> free = new ArrayList<>(cluster.cluster().getDataNodes());
    for (int i = 0; i < group.getLocations().length; i++) {
      DatanodeInfo holder = group.getLocations()[i];
      free.removeIf(node -> node.getDatanodeUuid().equals(holder.getDatanodeUuid()));
      sources.put((int) group.getBlockIndices()[i], holder);
    }
    sources.remove(lost);
    target = free.get(0);
    targets.add(target);
  }

  /** A cluster whose NameNode orders no repairs and removes no replicas while a test runs. */
  static TwinCluster idleCluster(int dataNodes) {
    return new TwinCluster(dataNodes).with("dfs.namenode.redundancy.interval.seconds", "1h");
  }

  /** Leaves indices out of the sources, as the NameNode does with those that are dead or busy. */
  RepairOrder without(int... indices) {
    Arrays.stream(indices).forEach(sources::remove);
    return this;
  }

  /** Looks for an index at another transfer port. */
  RepairOrder redirect(int index, int port) {
    sources.put(index, new DatanodeInfo.DatanodeInfoBuilder().setFrom(sources.get(index))
        .setHostName("127.0.0.1").setXferPort(port).build());
    return this;
  }

  RepairOrder alsoTargeting(DataNode spare) {
    targets.add(spare);
    return this;
  }

  /** Hands over the command, and returns at once. */
  void start() {
    byte[] live = ArrayUtils.toPrimitive(
        sources.keySet().stream().map(Integer::byteValue).toArray(Byte[]::new));
    byte[] excluded = ArrayUtils.toPrimitive(
        IntStream.range(0, file.policy.getNumDataUnits() + file.policy.getNumParityUnits())
            .filter(index -> index != lost && !sources.containsKey(index))
            .mapToObj(index -> (byte) index).toArray(Byte[]::new));
    DatanodeInfo[] nodes = targets.stream()
        .map(node -> new DatanodeInfo.DatanodeInfoBuilder().setNodeID(node.getDatanodeId()).build())
        .toArray(DatanodeInfo[]::new);
    target.getErasureCodingWorker().processErasureCodingTasks(Collections.singleton(
        new BlockECReconstructionInfo(group.getBlock(),
            sources.values().toArray(new DatanodeInfo[0]), nodes,
            Collections.nCopies(nodes.length, "").toArray(new String[0]),
            Collections.nCopies(nodes.length, StorageType.DISK).toArray(new StorageType[0]),
            live, excluded, file.policy)));
  }

  void awaitEnd() throws Exception {
    Await.until("the repair ends", () -> target.getXmitsInProgress() == 0);
  }

  /** Runs the repair, checks the replica and its checksums against the format, and removes it. */
  void assertRebuilds() throws Exception {
    start();
    awaitEnd();
    assertRebuilt();
  }

  void assertRebuilt() throws Exception {
    Replica rebuilt = new Replica(target, block());
    assertTrue("Block " + lost + " of " + file + " was not rebuilt",
        target.getFSDataset().isValidBlock(block()));
    assertArrayEquals(
        "Block " + lost + " of " + file, file.expectedBlock(group, lost), rebuilt.bytes());
    for (Replica original : cluster.replicas(group, lost)) {
      assertArrayEquals(Files.readAllBytes(original.checksumFile().toPath()),
          Files.readAllBytes(rebuilt.checksumFile().toPath()));
    }
    File checksums = rebuilt.checksumFile();
    rebuilt.delete();
    Await.until("the replica is gone", () -> !checksums.exists());
  }

  /** Runs the repair, and checks that it fails and leaves nothing on the target's disk. */
  void assertFails() throws Exception {
    long failed = cluster.stockCounter("EcFailedReconstructionTasks");
    start();
    awaitEnd();
    assertEquals(failed + 1, cluster.stockCounter("EcFailedReconstructionTasks"));
    assertEquals("null",
        target.getFSDataset().getReplicaString(block().getBlockPoolId(), block().getBlockId()));
    try (FsDatasetSpi.FsVolumeReferences volumes = target.getFSDataset().getFsVolumeReferences();
        Stream<java.nio.file.Path> files = Files.walk(Paths.get(volumes.get(0).getBaseURI()))) {
      assertFalse(files.anyMatch(path -> path.toString().contains(block().getBlockName())));
    }
  }

  ExtendedBlock block() {
    return StripedBlockUtil.constructInternalBlock(group.getBlock(), file.policy, lost);
  }
}
