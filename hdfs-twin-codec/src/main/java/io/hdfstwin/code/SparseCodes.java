package io.hdfstwin.code;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;

/**
 * Binary codes that are decoded by peeling, in time proportional to the number of XORs. The price
 * is a few more than k nodes: a set is feasible only if peeling gets through, which is stricter
 * than full rank. The same arguments give the same code on every JVM.
 */
public final class SparseCodes {
  private static final int CHECKS_PER_SYMBOL = 3;
  // The parameters c and delta of the robust soliton distribution.
  private static final double RIPPLE_FACTOR = 0.1;
  private static final double FAILURE_BOUND = 0.5;

  private SparseCodes() {
  }

  /**
   * A systematic LDPC code of the staircase kind. Each message symbol is in three checks, and check
   * i also holds parity i and the parity before it.
   */
  public static GeneratorMatrixCode ldpc(int dimension, int length, long seed) {
    requireShape(dimension, length, CHECKS_PER_SYMBOL);
    List<BitSet> checks = new ArrayList<>();
    for (int parity = dimension; parity < length; parity++) {
      BitSet check = new BitSet();
      check.set(Math.max(dimension, parity - 1), parity + 1);
      checks.add(check);
    }
    Random random = new Random(seed);
    for (int j = 0; j < dimension; j++) {
      for (int check : choose(CHECKS_PER_SYMBOL, length - dimension, random).stream().toArray()) {
        checks.get(check).set(j);
      }
      BitSet verbatim = new BitSet();
      verbatim.set(j);
      verbatim.set(length + j);
      checks.add(verbatim);
    }
    return new Peeling(dimension, length, checks).code("LDPC code");
  }

  /**
   * The first n outputs of an LT fountain. Each is the XOR of a few random message symbols, their
   * number drawn from the robust soliton distribution. A greater n only adds nodes.
   *
   * @throws IllegalArgumentException if these n outputs do not decode; take more, or another seed
   */
  public static GeneratorMatrixCode lt(int dimension, int length, long seed) {
    requireShape(dimension, length, 0);
    double[] cumulative = robustSoliton(dimension);
    Random random = new Random(seed);
    List<BitSet> checks = new ArrayList<>();
    for (int node = 0; node < length; node++) {
      double draw = random.nextDouble() * cumulative[dimension - 1];
      int degree = 1 + (int) Arrays.stream(cumulative).filter(weight -> weight < draw).count();
      BitSet check = new BitSet();
      check.set(node);
      choose(degree, dimension, random).stream().forEach(j -> check.set(length + j));
      checks.add(check);
    }
    return new Peeling(dimension, length, checks).code("LT code");
  }

  /** The running total of the weights of degrees 1 to k. */
  private static double[] robustSoliton(int k) {
    double ripple = RIPPLE_FACTOR * StrictMath.log(k / FAILURE_BOUND) * StrictMath.sqrt(k);
    long spike = Math.round(k / ripple);
    double[] cumulative = new double[k];
    double total = 0;
    for (int degree = 1; degree <= k; degree++) {
      total += degree == 1 ? 1.0 / k : 1.0 / degree / (degree - 1);
      if (degree < spike) {
        total += ripple / degree / k;
      } else if (degree == spike) {
        total += ripple * StrictMath.log(ripple / FAILURE_BOUND) / k;
      }
      cumulative[degree - 1] = total;
    }
    return cumulative;
  }

  private static BitSet choose(int count, int bound, Random random) {
    BitSet chosen = new BitSet();
    while (chosen.cardinality() < count) {
      chosen.set(random.nextInt(bound));
    }
    return chosen;
  }

  private static void requireShape(int dimension, int length, int leastParity) {
    if (dimension < 1 || length < dimension || length - dimension < leastParity) {
      throw new IllegalArgumentException("This code needs k >= 1 and n >= k + " + leastParity
          + ", but k is " + dimension + " and n is " + length);
    }
  }
}
