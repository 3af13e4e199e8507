package io.hdfstwin.namenode;

import io.hdfstwin.common.Installation;
import io.hdfstwin.placement.PlacementRule;
import io.hdfstwin.placement.PoolsFile;
import io.hdfstwin.placement.TwinPlacementPolicy;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.DFSConfigKeys;
import org.apache.hadoop.hdfs.protocol.DatanodeID;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockManager;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockPlacementPolicy;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeManager;
import org.apache.hadoop.hdfs.server.blockmanagement.TwinBlockManagerAccess;
import org.apache.hadoop.hdfs.server.namenode.Namesystem;
import org.apache.hadoop.util.Daemon;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What one NameNode keeps about twin groups, from its block manager's start to its stop. None of it
 * is persistent: a restart or a failover rebuilds it from block reports. A group that needs nothing
 * takes no memory here.
 */
@InterfaceAudience.Private
public final class TwinNameNode {
  private static final Logger LOG = LoggerFactory.getLogger(TwinNameNode.class);
  /** An agent cannot add a field to a class, and an embedded cluster has several NameNodes. */
  private static final List<TwinNameNode> RUNNING = new CopyOnWriteArrayList<>();

  final BlockManager manager;
  final Namesystem namesystem;
  final TwinBlockManagerAccess access;
  final long heartbeatMillis;
  final String backEnd;
  final PoolsFile poolsFile;
  final TwinNameNodeMetrics metrics = new TwinNameNodeMetrics();
  final TaskLedger ledger;
  final GroupQueues queues;
  final SafeModeCount safeMode;
  private final RepairScheduler scheduler;
  private final TwinPlacementPolicy sparePlacement = new TwinPlacementPolicy();
  private final ScheduledExecutorService poller =
      Executors.newSingleThreadScheduledExecutor(new Daemon.DaemonFactory());

  private TwinNameNode(BlockManager manager, Namesystem namesystem, Configuration conf) {
    this.manager = manager;
    this.namesystem = namesystem;
    access = new TwinBlockManagerAccess(manager);
    heartbeatMillis = Math.max(1, conf.getTimeDuration(DFSConfigKeys.DFS_HEARTBEAT_INTERVAL_KEY,
        DFSConfigKeys.DFS_HEARTBEAT_INTERVAL_DEFAULT, TimeUnit.SECONDS, TimeUnit.MILLISECONDS));
    backEnd = Installation.backEnd(conf);
    poolsFile = new PoolsFile(conf);
    ledger = new TaskLedger(access, metrics, heartbeatMillis);
    queues = new GroupQueues(manager, access, ledger, this::rule);
    safeMode = new SafeModeCount(manager);
    scheduler = new RepairScheduler(this, poolsFile.pools());
    DatanodeManager nodes = manager.getDatanodeManager();
    sparePlacement.initialize(conf, nodes.getFSClusterStats(), nodes.getNetworkTopology());
  }

  /** Throws, and so stops the NameNode, if the pools file is not valid. */
  @SuppressWarnings("FutureReturnValueIgnored") // poll() reports its own errors.
  public static void start(BlockManager manager, Namesystem namesystem, Configuration conf) {
    TwinNameNode twin = new TwinNameNode(manager, namesystem, conf);
    RUNNING.add(twin);
    if (!twin.poolsFile.name().isEmpty()) {
      LOG.info("Twin groups are placed by the pools in {}", twin.poolsFile.name());
      twin.poller.scheduleWithFixedDelay(twin.poolsFile::poll, PoolsFile.POLL_MILLIS,
          PoolsFile.POLL_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  public static void stop(BlockManager manager) {
    TwinNameNode twin = find(manager);
    if (twin != null) {
      twin.poller.shutdown();
      RUNNING.remove(twin);
    }
  }

  /** By block manager or its queues; null while the image is loaded, and in a checkpointer. */
  @SuppressWarnings("ReferenceEquality")
  static @Nullable TwinNameNode find(Object owner) {
    for (TwinNameNode twin : RUNNING) {
      if (twin.manager == owner || twin.access.queues() == owner) {
        return twin;
      }
    }
    return null;
  }

  static TwinNameNode of(BlockManager manager) {
    TwinNameNode twin = find(manager);
    if (twin == null) {
      throw new IllegalStateException("The NameNode is not running");
    }
    return twin;
  }

  /** Files a group by its present state, and says whether it lacks blocks that are not coming. */
  public static boolean refile(Object owner, BlockInfo block) {
    TwinNameNode twin = find(owner);
    return twin != null && twin.queues.refile(block);
  }

  void refileIfLocked(BlockInfo block) {
    if (namesystem.hasWriteLock()) {
      queues.refile(block);
    }
  }

  /** A replica has been marked corrupt, which stock HDFS does not always follow up. */
  public static void replicaCorrupted(BlockManager manager, Object safeMode, Object report) {
    BlockInfo block = TwinBlockManagerAccess.storedBlock(report);
    if (GroupState.isTwin(block)) {
      TwinBlockManagerAccess.recheckSafeBlock(safeMode, block);
      refile(manager, block);
    }
  }

  /** A group has been deleted. */
  public static void forget(BlockManager manager, BlockInfo block) {
    TwinNameNode twin = find(manager);
    if (twin != null) {
      twin.queues.forget(block);
      twin.safeMode.forget(block);
    }
  }

  /** The stock queues have been emptied, to be filled again or because the NameNode is standby. */
  public static void queuesCleared(Object stockQueues) {
    TwinNameNode twin = find(stockQueues);
    if (twin != null) {
      twin.queues.clear();
    }
  }

  /** A group is about to complete, perhaps before all its DataNodes have reported. */
  public static void awaitReports(BlockManager manager, BlockInfo block) {
    if (manager.isPopulatingReplQueues()) {
      of(manager).ledger.awaitReports(new GroupState(manager, block));
    }
  }

  public static void heartbeat(BlockManager manager, DatanodeID node, int transfers) {
    TwinNameNode twin = find(manager);
    if (twin != null && node.getDatanodeUuid() != null) {
      twin.ledger.heartbeat(node.getDatanodeUuid(), transfers);
    }
  }

  /** Runs a round of twin work, and returns the number of tasks that it queued. */
  public static int scheduleWork(BlockManager manager, int groups) {
    TwinNameNode twin = find(manager);
    return twin == null ? 0 : twin.scheduler.round(groups);
  }

  boolean isMultiRack() {
    return manager.getDatanodeManager().getNetworkTopology().hasClusterEverBeenMultiRack();
  }

  PlacementRule rule() {
    return new PlacementRule(poolsFile.pools(), isMultiRack());
  }

  /** The configured policy, which can be reconfigured, or a stand-in if it is of another class. */
  TwinPlacementPolicy placement() {
    BlockPlacementPolicy configured = manager.getStriptedBlockPlacementPolicy();
    return configured instanceof TwinPlacementPolicy
        ? (TwinPlacementPolicy) configured : sparePlacement;
  }
}
