package io.hdfstwin.code;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Computes one symbol as a linear combination of others. Symbols are numbered by slot: first a
 * code's n nodes, then its k message symbols.
 */
final class Step {
  final int target;
  final int[] sources;
  final int[] coefficients;

  private Step(int target, int[] sources, int[] coefficients) {
    this.target = target;
    this.sources = sources;
    this.coefficients = coefficients;
  }

  /** The coefficient of slot {@code firstSlot + i} is {@code weights[i]}. Zeros are left out. */
  static Step weighted(int target, int firstSlot, int[] weights) {
    int[] used = IntStream.range(0, weights.length).filter(i -> weights[i] != 0).toArray();
    return new Step(target, Arrays.stream(used).map(i -> firstSlot + i).toArray(),
        Arrays.stream(used).map(i -> weights[i]).toArray());
  }

  static Step sum(int target, int[] sources) {
    return new Step(target, sources, Arrays.stream(sources).map(source -> 1).toArray());
  }
}
