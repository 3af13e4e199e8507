package io.hdfstwin.namenode;

import io.hdfstwin.common.TwinPolicies;
import io.hdfstwin.placement.Holder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfoStriped;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockUnderConstructionFeature;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeDescriptor;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeStorageInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.TwinBlockManagerAccess;
import org.apache.hadoop.util.Time;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The internal blocks that are on their way. Each is also in the stock list of pending work, which
 * ends it when its target reports or times out, but which knows no indices. DataNodes never report
 * a failure, so the ledger also watches for a worker that has gone idle without delivering.
 * Guarded by the namesystem's lock, except for {@link #heartbeat}.
 */
final class TaskLedger {
  private static final Logger LOG = LoggerFactory.getLogger(TaskLedger.class);
  /** Covers the delay between a task's last byte and the NameNode's reading of the report. */
  private static final int IDLE_HEARTBEATS = 2;
  private static final int REPORT_HEARTBEATS = 3;
  private static final int MAX_DOUBLINGS = 6;

  private final TwinBlockManagerAccess access;
  private final TwinNameNodeMetrics metrics;
  private final long heartbeatMillis;
  private final Map<BlockInfo, List<Task>> tasks = new HashMap<>();
  private final Map<BlockInfo, List<DatanodeDescriptor>> failedTargets = new HashMap<>();
  private final Map<DatanodeDescriptor, Integer> inbound = new HashMap<>();
  private final Map<String, Worker> workers = new ConcurrentHashMap<>();

  TaskLedger(TwinBlockManagerAccess access, TwinNameNodeMetrics metrics, long heartbeatMillis) {
    this.access = access;
    this.metrics = metrics;
    this.heartbeatMillis = heartbeatMillis;
  }

  /**
   * Records a task that has been queued.
   *
   * @param worker the node that runs it: the target of a rebuild, or the source of a copy
   * @param move whether the source's replica is to be deleted afterwards
   */
  void scheduled(BlockInfo block, int index, DatanodeStorageInfo target, DatanodeDescriptor worker,
      boolean move) {
    DatanodeStorageInfo.incrementBlocksScheduled(target);
    inbound.merge(target.getDatanodeDescriptor(), 1, Integer::sum);
    workers.computeIfAbsent(worker.getDatanodeUuid(), uuid -> new Worker(worker));
    add(block, new Task(index, target, worker, move));
  }

  /** Gives the nodes that a writer was sent to a moment to report, before they are replaced. */
  void awaitReports(GroupState state) {
    BlockUnderConstructionFeature writing = state.block.getUnderConstructionFeature();
    DatanodeStorageInfo[] expected = writing.getExpectedStorageLocations();
    byte[] indices = writing.getBlockIndices();
    BitSet pending = pending(state.block);
    for (int i = 0; i < expected.length; i++) {
      if (state.stored.get(indices[i]) && !pending.get(indices[i])
          && !TwinBlockManagerAccess.isHeldBy(state.block, expected[i].getDatanodeDescriptor())) {
        add(state.block, new Task(indices[i], expected[i], null, false));
      }
    }
  }

  private void add(BlockInfo block, Task task) {
    access.addPending(block, task.target);
    tasks.computeIfAbsent(block, key -> new ArrayList<>()).add(task);
  }

  private List<Task> open(BlockInfo block) {
    List<Task> known = tasks.get(block);
    List<DatanodeStorageInfo> targets = known == null ? null : access.pendingTargets(block);
    if (known == null || targets == null) {
      return new ArrayList<>(0);
    }
    List<Task> open = new ArrayList<>(known);
    open.removeIf(task -> !targets.contains(task.target));
    return open;
  }

  /** The indices that are on their way. */
  BitSet pending(BlockInfo block) {
    BitSet indices = new BitSet();
    for (Task task : open(block)) {
      indices.set(task.index);
    }
    return indices;
  }

  /** Where they are going. */
  List<Holder> targets(GroupState state) {
    List<Holder> targets = new ArrayList<>();
    for (Task task : open(state.block)) {
      targets.add(new Holder(state.layout.code(), task.index, task.node()));
    }
    return targets;
  }

  /** The repairs and copies that a node had yet to receive at the last review, and those since. */
  int inbound(DatanodeDescriptor node) {
    return inbound.getOrDefault(node, 0);
  }

  /** The target of each task that has failed since the group last needed nothing. */
  List<DatanodeDescriptor> failedTargets(BlockInfo block) {
    return failedTargets.getOrDefault(block, Collections.emptyList());
  }

  /** Whether a block was copied from this node in order to move it. */
  boolean isMovingFrom(BlockInfo block, DatanodeDescriptor node) {
    return tasks.getOrDefault(block, Collections.emptyList()).stream()
        .anyMatch(task -> task.move && node.equals(task.worker));
  }

  /** Notes what a DataNode says of its transfers, before it is handed any new ones. */
  void heartbeat(String uuid, int transfers) {
    Worker worker = workers.get(uuid);
    if (worker != null) {
      worker.heard(transfers);
    }
  }

  /** Closes the tasks that have ended or failed, and returns their groups. */
  List<BlockInfo> review() {
    List<BlockInfo> changed = new ArrayList<>();
    Set<String> working = new HashSet<>();
    inbound.clear();
    for (Map.Entry<BlockInfo, List<Task>> entry : tasks.entrySet()) {
      BlockInfo block = entry.getKey();
      List<Task> open = open(block);
      long reportMillis = reportMillis(block);
      open.removeIf(task -> abandonIfOver(block, task, reportMillis));
      for (Task task : open) {
        if (task.worker != null) {
          inbound.merge(task.node(), 1, Integer::sum);
          working.add(task.worker.getDatanodeUuid());
        }
      }
      if (entry.getValue().retainAll(open)) {
        changed.add(block);
      }
    }
    tasks.values().removeIf(List::isEmpty);
    workers.keySet().retainAll(working);
    return changed;
  }

  /** If all of Type 1 is late, the writer has left it to the DataNodes, and the wait is short. */
  private long reportMillis(BlockInfo block) {
    BitSet reported = TwinPolicies.code(((BlockInfoStriped) block).getErasureCodingPolicy())
        .nodesOf(1);
    reported.andNot(pending(block));
    return heartbeatMillis * (reported.isEmpty() ? 1 : REPORT_HEARTBEATS);
  }

  private boolean abandonIfOver(BlockInfo block, Task task, long reportMillis) {
    // A block that arrives in a full report leaves its entry in the stock list.
    boolean arrived = TwinBlockManagerAccess.isHeldBy(block, task.node());
    boolean failed = !arrived && task.worker != null && hasFailed(block, task, task.worker);
    boolean late = task.worker == null && Time.monotonicNow() - task.started >= reportMillis;
    if (failed) {
      LOG.warn("{} did not deliver index {} of twin group {} to {}; it will be scheduled again",
          task.worker, task.index, block, task.node());
      metrics.retried.incr();
      List<DatanodeDescriptor> failures =
          failedTargets.computeIfAbsent(block, key -> new ArrayList<>());
      failures.add(task.node());
      if (failures.size() > MAX_DOUBLINGS) {
        failures.remove(0);
      }
    }
    if (arrived || failed || late) {
      access.removePending(block, task.target);
      DatanodeStorageInfo.decrementBlocksScheduled(task.target);
    }
    return arrived || failed || late;
  }

  private boolean hasFailed(BlockInfo block, Task task, DatanodeDescriptor node) {
    Worker worker = workers.get(node.getDatanodeUuid());
    // Each failure doubles the wait, so that a repair which cannot succeed does not spin.
    long patience = (IDLE_HEARTBEATS * heartbeatMillis) << failedTargets(block).size();
    return isGone(node) || isGone(task.node())
        || (worker != null && worker.idleMillisSince(task.started) >= patience);
  }

  private boolean isGone(DatanodeDescriptor node) {
    return !node.isAlive() || access.isStale(node);
  }

  /** Forgets the failures of a group that needs nothing more. */
  void settled(BlockInfo block) {
    failedTargets.remove(block);
  }

  /** One internal block on its way. A writer's block has no worker. */
  private static final class Task {
    final int index;
    final DatanodeStorageInfo target;
    final @Nullable DatanodeDescriptor worker;
    final boolean move;
    final long started = Time.monotonicNow();

    Task(int index, DatanodeStorageInfo target, @Nullable DatanodeDescriptor worker, boolean move) {
      this.index = index;
      this.target = target;
      this.worker = worker;
      this.move = move;
    }

    DatanodeDescriptor node() {
      return target.getDatanodeDescriptor();
    }
  }

  /** A node with tasks, and the latest run of heartbeats in which it was doing none. */
  private static final class Worker {
    private final DatanodeDescriptor node;
    private boolean idle;
    private long firstIdle;
    private long lastIdle;

    Worker(DatanodeDescriptor node) {
      this.node = node;
    }

    synchronized void heard(int transfers) {
      boolean wasIdle = idle;
      idle = transfers <= 0 && TwinBlockManagerAccess.queuedCopies(node) == 0
          && node.getNumberOfBlocksToBeErasureCoded() == 0;
      lastIdle = Time.monotonicNow();
      firstIdle = wasIdle ? firstIdle : lastIdle;
    }

    synchronized long idleMillisSince(long start) {
      return idle && firstIdle >= start ? lastIdle - firstIdle : 0;
    }
  }
}
