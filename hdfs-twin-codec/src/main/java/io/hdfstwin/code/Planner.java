package io.hdfstwin.code;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.StringJoiner;

/**
 * Says what a set of live nodes is good for. Immutable, and without I/O. The data cells that a
 * short message does not have count as live nodes of zeros, which cannot fail and are never asked.
 */
public final class Planner {
  private final TwinCode code;
  private final BitSet zeros;

  Planner(TwinCode code, BitSet zeros) {
    this.code = code;
    this.zeros = zeros;
  }

  public TwinCode code() {
    return code;
  }

  /** The nodes that are known to hold zeros, as a new set. */
  public BitSet zeros() {
    return (BitSet) zeros.clone();
  }

  /** Whether the live nodes of this type give the whole message. */
  public boolean isFeasible(int type, BitSet live) {
    BitSet nodes = within(type, live);
    nodes.or(within(type, zeros));
    return code.constituent(type).isFeasible(nodes);
  }

  /** Whether any type is feasible. Nodes of different types do not add up. */
  public boolean isReadable(BitSet live) {
    for (int type = 0; type < code.types(); type++) {
      if (isFeasible(type, live)) {
        return true;
      }
    }
    return false;
  }

  /**
   * The fewest further failures that can make the message unreadable: 0 if it already is, and
   * {@link Integer#MAX_VALUE} for an empty message. One failure fewer is always survived.
   */
  public int failuresToLoss(BitSet live) {
    long failures = 0;
    for (int type = 0; type < code.types(); type++) {
      failures += code.constituent(type).failuresToLoss(within(type, live), within(type, zeros));
    }
    return (int) Math.min(failures, Integer.MAX_VALUE);
  }

  /** Whether one more failure among these nodes could lose the message, or it is lost already. */
  public boolean isAtRisk(BitSet live) {
    return failuresToLoss(live) <= 1;
  }

  /** Live nodes of this type that give the message, with none to spare. Prefers low indices. */
  public Optional<BitSet> feasibleSet(int type, BitSet live) {
    return feasibleSet(type, live.stream().toArray());
  }

  /** The same, from distinct candidates in order of preference. Other types are ignored. */
  public Optional<BitSet> feasibleSet(int type, int[] candidates) {
    int first = code.firstIndex(type);
    int[] positions = Arrays.stream(candidates)
        .filter(index -> code.typeOf(index) == type).map(index -> index - first).toArray();
    BitSet chosen = FeasibleSets.minimal(code.constituent(type), positions, within(type, zeros));
    if (chosen == null) {
      return Optional.empty();
    }
    BitSet indices = new BitSet();
    chosen.stream().forEach(position -> indices.set(first + position));
    return Optional.of(indices);
  }

  /** The cheapest way to rebuild a node from usable ones; empty if they are not readable. */
  public Optional<RepairPlan> planRepair(int lost, BitSet usable) {
    return planRepair(lost, usable.stream().toArray());
  }

  /** The same, from distinct candidates in order of preference. */
  public Optional<RepairPlan> planRepair(int lost, int[] candidates) {
    int[] others = Arrays.stream(candidates).filter(index -> index != lost).toArray();
    int lostType = code.typeOf(lost);
    // Counting on from the lost node's type reaches that type last.
    for (int step = 1; step <= code.types(); step++) {
      int type = (lostType + step) % code.types();
      Optional<BitSet> sources = feasibleSet(type, others);
      if (sources.isPresent()) {
        RepairPlan.Method method =
            type == lostType ? RepairPlan.Method.SAME_TYPE : RepairPlan.Method.CROSS_TYPE;
        return Optional.of(new RepairPlan(method, type, sources.get()));
      }
    }
    return Optional.empty();
  }

  /** What is live of each type, for messages: "Type 0 has 2 of 4 live {0, 3} and needs 3; ...". */
  public String describe(BitSet live) {
    StringJoiner text = new StringJoiner("; ");
    for (int type = 0; type < code.types(); type++) {
      BitSet nodes = code.nodesOf(type);
      nodes.andNot(zeros);
      int stored = nodes.cardinality();
      nodes.and(live);
      int needed = code.constituent(type).dimension() - within(type, zeros).cardinality();
      boolean dependent = nodes.cardinality() >= needed && !isFeasible(type, live);
      text.add("Type " + type + " has " + nodes.cardinality() + " of " + stored + " live " + nodes
          + (dependent ? ", which are no feasible set" : " and needs " + needed));
    }
    return text.toString();
  }

  private BitSet within(int type, BitSet indices) {
    int first = code.firstIndex(type);
    return indices.get(first, first + code.constituent(type).length());
  }
}
