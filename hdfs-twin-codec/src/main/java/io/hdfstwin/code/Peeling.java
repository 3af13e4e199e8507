package io.hdfstwin.code;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;

/**
 * The peeling decoder. A check is a set of {@link Step} slots whose XOR is zero. One with a single
 * unknown gives that unknown, which may leave another check with a single unknown, and so on.
 */
final class Peeling {
  private final int dimension;
  private final int length;
  private final List<BitSet> checks;
  private final List<List<Integer>> checksOfSlot = new ArrayList<>();

  Peeling(int dimension, int length, List<BitSet> checks) {
    this.dimension = dimension;
    this.length = length;
    this.checks = checks;
    for (int slot = 0; slot < length + dimension; slot++) {
      checksOfSlot.add(new ArrayList<>());
    }
    for (int check = 0; check < checks.size(); check++) {
      for (int slot : checks.get(check).stream().toArray()) {
        checksOfSlot.get(slot).add(check);
      }
    }
  }

  /** The code that the checks define, with this decoder. Every node must follow by peeling. */
  GeneratorMatrixCode code(String name) {
    int[][] vectors = new int[length + dimension][dimension];
    BitSet known = new BitSet();
    for (int j = 0; j < dimension; j++) {
      vectors[length + j][j] = 1;
      known.set(length + j);
    }
    for (Step step : peel(known)) {
      int[] sum = vectors[step.target];
      for (int source : step.sources) {
        Arrays.setAll(sum, j -> sum[j] ^ vectors[source][j]);
      }
    }
    return new GeneratorMatrixCode(
        name, Gf2.INSTANCE, Arrays.copyOf(vectors, length), this::decoding);
  }

  private Optional<List<Step>> decoding(BitSet nodes) {
    BitSet known = (BitSet) nodes.clone();
    List<Step> steps = peel(known);
    return known.nextClearBit(length) >= length + dimension ? Optional.of(steps) : Optional.empty();
  }

  /** Adds all that can be peeled to the known slots, and returns the steps that compute it. */
  private List<Step> peel(BitSet known) {
    int[] unknowns = new int[checks.size()];
    Queue<Integer> ripe = new ArrayDeque<>();
    for (int check = 0; check < unknowns.length; check++) {
      unknowns[check] = (int) checks.get(check).stream().filter(slot -> !known.get(slot)).count();
      if (unknowns[check] == 1) {
        ripe.add(check);
      }
    }
    List<Step> steps = new ArrayList<>();
    for (Integer check = ripe.poll(); check != null; check = ripe.poll()) {
      if (unknowns[check] == 0) {
        continue;
      }
      BitSet slots = checks.get(check);
      int found = slots.stream().filter(slot -> !known.get(slot)).findFirst().getAsInt();
      steps.add(Step.sum(found, slots.stream().filter(known::get).toArray()));
      known.set(found);
      for (int other : checksOfSlot.get(found)) {
        if (--unknowns[other] == 1) {
          ripe.add(other);
        }
      }
    }
    return steps;
  }
}
