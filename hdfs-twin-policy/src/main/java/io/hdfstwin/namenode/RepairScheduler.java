package io.hdfstwin.namenode;

import io.hdfstwin.placement.Pools;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.IntSupplier;
import java.util.function.ToIntFunction;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeDescriptor;

/**
 * Hands out the work on twin groups, once in each round of the NameNode's redundancy monitor. Each
 * level of urgency gets the stock number of groups a round, the most urgent first. A target takes
 * only a few tasks at a time, so the rest wait here and go to whichever node is free first.
 */
final class RepairScheduler {
  /** Groups per hold of the write lock. */
  private static final int GROUPS_PER_LOCK = 100;
  /** Refiling is cheaper than scheduling, and most blocks of a sweep are only stepped over. */
  private static final int SWEEP_BLOCKS_PER_LOCK = 2_000;
  private static final int SWEEP_LOCKS_PER_ROUND = 100;
  private static final int RECHECKS_PER_ROUND = 10_000;

  private final TwinNameNode twin;
  private final Map<String, String> racks = new HashMap<>();
  private Pools pools;
  private Iterator<BlockInfo> sweep = Collections.emptyIterator();

  RepairScheduler(TwinNameNode twin, Pools pools) {
    this.twin = twin;
    this.pools = pools;
  }

  /** Runs one round, and returns the number of tasks that it queued. */
  int round(int groupsPerLevel) {
    locked(this::review);
    for (int i = 0; i < SWEEP_LOCKS_PER_ROUND; i++) {
      if (locked(this::sweepSome) == 0) {
        break;
      }
    }
    inBatches(twin.queues.nextToRecheck(RECHECKS_PER_ROUND), block -> {
      twin.queues.refile(block);
      return 0;
    });
    int scheduled = 0;
    for (int level = 0; level <= GroupQueues.MOVES; level++) {
      int current = level;
      scheduled += inBatches(
          twin.queues.next(level, groupsPerLevel), block -> schedule(block, current));
    }
    return scheduled;
  }

  private int review() {
    twin.ledger.review().forEach(twin.queues::refile);
    // A new map, or a node on another rack, can misplace a group that nothing else touches.
    boolean changed = !pools.equals(twin.poolsFile.pools());
    pools = twin.poolsFile.pools();
    for (DatanodeDescriptor node : twin.manager.getDatanodeManager().getDatanodes()) {
      String before = racks.put(node.getDatanodeUuid(), node.getNetworkLocation());
      changed |= before != null && !before.equals(node.getNetworkLocation());
    }
    if (changed) {
      sweep = twin.access.allBlocks();
    }
    return 0;
  }

  private int sweepSome() {
    int seen = 0;
    for (; seen < SWEEP_BLOCKS_PER_LOCK && sweep.hasNext(); seen++) {
      BlockInfo block = sweep.next();
      if (GroupState.isTwin(block)) {
        twin.queues.refile(block);
      }
    }
    return seen;
  }

  private int schedule(BlockInfo block, int level) {
    twin.queues.refile(block);
    GroupQueues.Wait wait = twin.queues.waitOf(block, level);
    if (wait == null) {
      return 0;
    }
    GroupRepair repair = new GroupRepair(twin, new GroupState(twin.manager, block), wait);
    int scheduled = level == GroupQueues.MOVES ? repair.scheduleMoves() : repair.scheduleRepairs();
    if (scheduled > 0) {
      twin.queues.refile(block);
    }
    return scheduled;
  }

  private int inBatches(List<BlockInfo> groups, ToIntFunction<BlockInfo> action) {
    int total = 0;
    for (int start = 0; start < groups.size(); start += GROUPS_PER_LOCK) {
      List<BlockInfo> batch =
          groups.subList(start, Math.min(groups.size(), start + GROUPS_PER_LOCK));
      total += locked(() -> batch.stream().mapToInt(action).sum());
    }
    return total;
  }

  /** The NameNode may stop being the active one between any two holds of the lock. */
  private int locked(IntSupplier action) {
    twin.namesystem.writeLock();
    try {
      return twin.manager.isPopulatingReplQueues() ? action.getAsInt() : 0;
    } finally {
      twin.namesystem.writeUnlock();
    }
  }
}
