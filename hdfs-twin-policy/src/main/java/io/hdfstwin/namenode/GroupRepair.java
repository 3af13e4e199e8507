package io.hdfstwin.namenode;

import io.hdfstwin.placement.Holder;
import io.hdfstwin.placement.TargetRequest;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.BlockStoragePolicy;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfoStriped.StorageAndBlockIndex;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeDescriptor;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeStorageInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.TwinBlockManagerAccess;
import org.apache.hadoop.net.Node;
import org.apache.hadoop.util.Time;

/**
 * Decides what to do for one group in one round, and queues it: one task per index, each to its own
 * target. A task is queued only if it can succeed with the nodes that are heard from now.
 */
final class GroupRepair {
  /** How long busy or stale helpers may hold a repair up, in heartbeats. */
  private static final int PATIENCE_HEARTBEATS = 3;
  /** Outweighs any real load, so that a target which has failed the group is tried last. */
  private static final int FAILED_TARGET_LOAD = 1 << 20;

  private final TwinNameNode twin;
  private final GroupState state;
  private final GroupQueues.Wait wait;
  private final List<DatanodeDescriptor> failedTargets;
  /** The best holder of each index that can be read from. */
  private final Map<Integer, DatanodeDescriptor> sources = new TreeMap<>();
  /** The indices whose source is not stale, and those of them whose source is not busy either. */
  private final BitSet fresh = new BitSet();
  private final BitSet idle = new BitSet();
  private final boolean urgent;

  GroupRepair(TwinNameNode twin, GroupState state, GroupQueues.Wait wait) {
    this.twin = twin;
    this.state = state;
    this.wait = wait;
    failedTargets = twin.ledger.failedTargets(state.block);
    for (Holder holder : state.holders) {
      DatanodeDescriptor node = (DatanodeDescriptor) holder.node();
      if (GroupState.serves(node)) {
        sources.merge(holder.index(), node, (one, other) -> cost(other) < cost(one) ? other : one);
      }
    }
    sources.forEach((index, node) -> {
      fresh.set(index, !twin.access.isStale(node));
      idle.set(index, fresh.get(index) && !isBusy(node));
    });
    urgent = state.planner.failuresToLoss(fresh) <= 1;
  }

  private int cost(DatanodeDescriptor source) {
    return twin.access.isStale(source) ? 3 : source.isDecommissioned() ? 2 : isBusy(source) ? 1 : 0;
  }

  /**
   * The stock test, less the twin repairs that the node is the target of. Those fill its inbound
   * link and a helper only sends; counting them would make every node busy when one is recovered.
   */
  private boolean isBusy(DatanodeDescriptor node) {
    int otherRebuilds = node.getNumberOfBlocksToBeErasureCoded() - twin.ledger.inbound(node);
    return TwinBlockManagerAccess.queuedCopies(node) + Math.max(0, otherRebuilds)
        >= twin.manager.getMaxReplicationStreams();
  }

  /** Queues what can be queued of the replicas that the group lacks, and says how many. */
  int scheduleRepairs() {
    BitSet pending = twin.ledger.pending(state.block);
    BitSet wanted = state.wanted();
    wanted.andNot(pending);
    int[] indices = mostUsefulFirst(wanted, pending);
    DatanodeStorageInfo[] targets = twin.placement().chooseTargets(request(), indices);
    // What the group will have once everything cheap has been done.
    BitSet soon = (BitSet) fresh.clone();
    soon.or(pending);
    for (int i = 0; i < targets.length; i++) {
      if (isCrossType(indices[i], fresh)) {
        soon.set(indices[i]);
      }
    }
    int scheduled = 0;
    for (int i = 0; i < targets.length; i++) {
      if (hasCapacity(targets[i]) && schedule(indices[i], targets[i], soon)) {
        scheduled++;
      }
    }
    return scheduled;
  }

  /** If targets are too few, they go to the indices that buy the most safety, then the cheapest. */
  private int[] mostUsefulFirst(BitSet wanted, BitSet pending) {
    int[] order = wanted.stream().toArray();
    BitSet have = (BitSet) state.live.clone();
    have.or(pending);
    BitSet cheap = new BitSet();
    for (int i = 0; order.length > 1 && i < order.length; i++) {
      cheap.set(order[i], fresh.get(order[i]) || isCrossType(order[i], fresh));
    }
    for (int place = 0; place < order.length - 1; place++) {
      int best = place;
      long bestScore = -1;
      for (int i = place; i < order.length; i++) {
        have.set(order[i]);
        long score = 2L * state.planner.failuresToLoss(have) + (cheap.get(order[i]) ? 1 : 0);
        have.clear(order[i]);
        if (score > bestScore) {
          best = i;
          bestScore = score;
        }
      }
      int chosen = order[best];
      System.arraycopy(order, place, order, place + 1, best - place);
      order[place] = chosen;
      have.set(chosen);
    }
    return order;
  }

  private boolean schedule(int index, DatanodeStorageInfo target, BitSet soon) {
    boolean crossType = isCrossType(index, fresh);
    if (fresh.get(index)) {
      // The holder is leaving. If it is busy, or a task has failed, a 1x rebuild is as cheap.
      DatanodeDescriptor source = Objects.requireNonNull(sources.get(index));
      if (canSend(source) && (failedTargets.isEmpty() || !crossType)) {
        copy(index, source, target, false);
        return true;
      }
      if (!crossType) {
        return false;
      }
    }
    if (!crossType) {
      if (!state.planner.planRepair(index, fresh).isPresent()) {
        return false;
      }
      // Rebuilding the other type first makes this one 1x too, unless those repairs keep failing.
      if (isCrossType(index, soon) && !(urgent && failedTargets.size() > 1)) {
        return false;
      }
    }
    if (!isCrossType(index, idle) && isCrossType(index, state.served) && mayWait()) {
      return false;
    }
    rebuild(index, target);
    (crossType ? twin.metrics.crossType : twin.metrics.sameType).incr();
    return true;
  }

  private boolean mayWait() {
    long patience = PATIENCE_HEARTBEATS * twin.heartbeatMillis;
    if (urgent || Time.monotonicNow() - wait.since >= patience) {
      return false;
    }
    if (!wait.delayed) {
      wait.delayed = true;
      twin.metrics.delayed.incr();
    }
    return true;
  }

  private boolean isCrossType(int index, BitSet usable) {
    return state.planner.isFeasible(1 - state.layout.code().typeOf(index), usable);
  }

  /** Queues a copy of each misplaced block that has somewhere right to go, and says how many. */
  int scheduleMoves() {
    if (state.staying().stream().map(Holder::index).distinct().count() < state.staying().size()) {
      // An earlier copy has arrived, and its original is yet to be chosen for deletion.
      return 0;
    }
    int scheduled = 0;
    for (Map.Entry<Holder, DatanodeStorageInfo> move :
        twin.placement().chooseMoves(request()).entrySet()) {
      DatanodeDescriptor source = (DatanodeDescriptor) move.getKey().node();
      if (!twin.access.isStale(source) && !isBusy(source) && hasCapacity(move.getValue())) {
        copy(move.getKey().index(), source, move.getValue(), true);
        scheduled++;
      }
    }
    return scheduled;
  }

  private TargetRequest request() {
    List<Holder> arriving = twin.ledger.targets(state);
    Set<Node> excluded = new HashSet<>();
    for (StorageAndBlockIndex replica : state.block.getStorageAndIndexInfos()) {
      excluded.add(replica.getStorage().getDatanodeDescriptor());
    }
    arriving.forEach(holder -> excluded.add(holder.node()));
    List<Holder> staying = state.staying();
    staying.addAll(arriving);
    BlockStoragePolicy storagePolicy =
        twin.manager.getStoragePolicy(twin.access.storagePolicyId(state.block));
    return new TargetRequest(state.layout.code(), twin.rule(), state.layout.blockLength(0),
        storagePolicy, excluded).joining(staying, node ->
            twin.ledger.inbound(node) + (failedTargets.contains(node) ? FAILED_TARGET_LOAD : 0));
  }

  /**
   * A target has as many tasks waiting as it may run, so that it is never idle at a heartbeat, and
   * no more, so that none waits behind a slow node. Urgent groups have as many places again.
   */
  private boolean hasCapacity(DatanodeStorageInfo target) {
    int places = 2 * twin.manager.getMaxReplicationStreams();
    return twin.ledger.inbound(target.getDatanodeDescriptor()) < (urgent ? 2 * places : places);
  }

  private boolean canSend(DatanodeDescriptor source) {
    return TwinBlockManagerAccess.queuedCopies(source)
        < twin.manager.getReplicationStreamsHardLimit();
  }

  private void copy(int index, DatanodeDescriptor source, DatanodeStorageInfo target,
      boolean move) {
    Block internal = new Block(state.block.getBlockId() + index, state.layout.blockLength(index),
        state.block.getGenerationStamp());
    twin.access.queueCopy(source, internal, target);
    twin.ledger.scheduled(state.block, index, target, source, move);
    twin.metrics.copies.incr();
  }

  /** The command names no index: the target rebuilds the one that is not live or excluded. */
  private void rebuild(int index, DatanodeStorageInfo target) {
    List<Map.Entry<Integer, DatanodeDescriptor>> offered = new ArrayList<>(sources.entrySet());
    offered.removeIf(source -> source.getKey() == index);
    offered.sort(Comparator.comparingInt(source -> cost(source.getValue())));
    DatanodeDescriptor[] nodes = new DatanodeDescriptor[offered.size()];
    byte[] live = new byte[offered.size()];
    for (int i = 0; i < nodes.length; i++) {
      nodes[i] = offered.get(i).getValue();
      live[i] = offered.get(i).getKey().byteValue();
    }
    ByteArrayOutputStream excluded = new ByteArrayOutputStream();
    state.stored.stream().filter(other -> other != index && !sources.containsKey(other))
        .forEach(excluded::write);
    // A copy of the block, because deleting a file overwrites the length in the stored one.
    ExtendedBlock group = new ExtendedBlock(twin.manager.getBlockPoolId(), new Block(state.block));
    twin.access.queueRebuild(group, state.block.getErasureCodingPolicy(), nodes, live,
        excluded.toByteArray(), target);
    twin.ledger.scheduled(state.block, index, target, target.getDatanodeDescriptor(), false);
  }
}
