package io.hdfstwin.faults;

import io.hdfstwin.testing.Await;
import io.hdfstwin.testing.Replica;
import io.hdfstwin.testing.StoredFile;
import io.hdfstwin.testing.TwinCluster;
import java.io.IOException;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedStripedBlock;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeDescriptor;
import org.apache.hadoop.hdfs.server.datanode.DataNode;

/** Injects faults into a cluster, and brings it back to health. */
final class Faults {
  /** The kinds of fault, with their share in a hundred. */
  enum Kind {
    KILL(20), STOP_UNNOTICED(10), CORRUPT(35), DELETE(32), RESTART_NAMENODE(3);

    private final int share;

    Kind(int share) {
      this.share = share;
    }
  }

  private final TwinCluster cluster;
  private final Random random;
  private final Map<Kind, Integer> counts = new EnumMap<>(Kind.class);
  private final Map<Replica, byte[]> rotten = new HashMap<>();
  private boolean unnoticed;

  Faults(TwinCluster cluster, Random random) {
    this.cluster = cluster;
    this.random = random;
  }

  Map<Kind, Integer> counts() {
    return counts;
  }

  Kind draw() {
    int ticket = random.nextInt(100);
    for (Kind kind : Kind.values()) {
      ticket -= kind.share;
      if (ticket < 0) {
        return kind;
      }
    }
    throw new AssertionError("The shares are under 100");
  }

  /** Strikes one of the file's replicas, or its node, and says what was done. */
  String strike(Kind kind, StoredFile file) throws Exception {
    counts.merge(kind, 1, Integer::sum);
    if (kind == Kind.RESTART_NAMENODE) {
      restartNameNode();
      return kind.toString();
    }
    List<LocatedStripedBlock> groups = cluster.groups(file);
    LocatedStripedBlock group = groups.get(random.nextInt(groups.size()));
    List<Replica> replicas = IntStream.range(0, 16).boxed()
        .flatMap(index -> cluster.replicas(group, index).stream()).collect(Collectors.toList());
    Replica replica = replicas.get(random.nextInt(replicas.size()));
    double where = random.nextDouble();
    if (kind == Kind.KILL) {
      cluster.kill(replica.node);
    } else if (kind == Kind.STOP_UNNOTICED) {
      cluster.stop(replica.node);
      unnoticed = true;
    } else {
      damage(kind, replica, where);
    }
    return kind + " " + replica.block.getBlockName();
  }

  private void damage(Kind kind, Replica replica, double where) throws IOException {
    try {
      if (kind == Kind.DELETE) {
        replica.delete();
      } else {
        replica.corrupt((int) (where * replica.dataFile().length()), 1);
        rotten.put(replica, replica.bytes());
      }
    } catch (IOException e) {
      // HDFS may have removed it just now, as excess.
      if (replica.node.getFSDataset().isValidBlock(replica.block)) {
        throw e;
      }
    }
  }

  private void restartNameNode() throws Exception {
    cluster.cluster().restartNameNode(false);
    for (DataNode node : cluster.cluster().getDataNodes()) {
      Await.until("a DataNode has reported its blocks", () -> {
        DatanodeDescriptor known = cluster.cluster().getNamesystem().getBlockManager()
            .getDatanodeManager().getDatanode(node.getDatanodeUuid());
        return known != null && known.checkBlockReportReceived();
      });
    }
    Await.until("safe mode ends", () -> !cluster.cluster().getNameNode().isInSafeMode());
  }

  /** Lets repair finish, sometimes before the stopped nodes return and sometimes after. */
  void heal(List<StoredFile> files) throws Exception {
    if (random.nextBoolean() && !unnoticed) {
      for (StoredFile file : files) {
        cluster.awaitAllBlocks(file);
      }
    }
    cluster.restartStopped();
    unnoticed = false;
    for (Map.Entry<Replica, byte[]> entry : rotten.entrySet()) {
      Await.until("the corrupt " + entry.getKey().block + " is replaced",
          () -> !reportIfStillThere(entry.getKey(), entry.getValue()));
    }
    rotten.clear();
  }

  /** Does what the block scanner would do in time, for damage that no reader came across. */
  private boolean reportIfStillThere(Replica old, byte[] damaged) throws IOException {
    DataNode node = cluster.cluster().getDataNodes().stream()
        .filter(running -> running.getDatanodeUuid().equals(old.node.getDatanodeUuid()))
        .findAny().get();
    try {
      if (!Arrays.equals(damaged, new Replica(node, old.block).bytes())) {
        return false;
      }
    } catch (IOException gone) {
      return false;
    }
    cluster.cluster().getNameNodeRpc().reportBadBlocks(new LocatedBlock[] {
        new LocatedBlock(old.block, new DatanodeInfo[] {
            new DatanodeInfo.DatanodeInfoBuilder().setNodeID(node.getDatanodeId()).build()})});
    return true;
  }
}
