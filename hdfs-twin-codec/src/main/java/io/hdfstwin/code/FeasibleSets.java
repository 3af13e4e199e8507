package io.hdfstwin.code;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Searches that need nothing from a code but its test of feasibility. */
final class FeasibleSets {
  private FeasibleSets() {
  }

  static BitSet union(BitSet first, BitSet second) {
    BitSet both = (BitSet) first.clone();
    both.or(second);
    return both;
  }

  /**
   * Drops candidates, last first, for as long as the rest stay feasible together with the known
   * nodes. Returns the candidates that are left, or null if even all of them are not feasible.
   */
  static @Nullable BitSet minimal(ConstituentCode code, int[] candidates, BitSet known) {
    BitSet chosen = (BitSet) known.clone();
    for (int node : candidates) {
      chosen.set(node);
    }
    if (!code.isFeasible(chosen)) {
      return null;
    }
    for (int i = candidates.length - 1; i >= 0; i--) {
      if (!known.get(candidates[i])) {
        chosen.clear(candidates[i]);
        chosen.set(candidates[i], !code.isFeasible(chosen));
      }
    }
    chosen.andNot(known);
    return chosen;
  }

  static int failuresToLoss(ConstituentCode code, BitSet live, BitSet known) {
    if (code.isFeasible(known)) {
      return Integer.MAX_VALUE;
    }
    int failures = 0;
    while (!canBreak(code, (BitSet) live.clone(), known, failures)) {
      failures++;
    }
    return failures;
  }

  /** A fatal set of failures hits every feasible set, so it is enough to branch on one of them. */
  private static boolean canBreak(ConstituentCode code, BitSet live, BitSet known, int failures) {
    BitSet feasible = minimal(code, live.stream().toArray(), known);
    if (feasible == null || failures == 0) {
      return feasible == null;
    }
    for (int node : feasible.stream().toArray()) {
      live.clear(node);
      boolean broken = canBreak(code, live, known, failures - 1);
      live.set(node);
      if (broken) {
        return true;
      }
    }
    return false;
  }
}
