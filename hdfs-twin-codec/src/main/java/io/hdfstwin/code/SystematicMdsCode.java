package io.hdfstwin.code;

import java.util.BitSet;

/** A code whose first k nodes store the message, and in which any k nodes are feasible. */
public abstract class SystematicMdsCode implements ConstituentCode {
  private final int dimension;
  private final int length;

  protected SystematicMdsCode(int dimension, int length) {
    if (dimension < 1 || length < dimension) {
      throw new IllegalArgumentException(
          "A code needs 1 <= k <= n, but k is " + dimension + " and n is " + length);
    }
    this.dimension = dimension;
    this.length = length;
  }

  @Override
  public final int dimension() {
    return dimension;
  }

  @Override
  public final int length() {
    return length;
  }

  @Override
  public final boolean isFeasible(BitSet nodes) {
    return nodes.cardinality() >= dimension;
  }

  @Override
  public final BitSet support(int node) {
    BitSet touched = new BitSet();
    if (node < dimension) {
      touched.set(node);
    } else {
      touched.set(0, dimension);
    }
    return touched;
  }

  @Override
  public final int systematicSymbol(int node) {
    return node < dimension ? node : -1;
  }

  @Override
  public final int failuresToLoss(BitSet live, BitSet known) {
    if (isFeasible(known)) {
      return Integer.MAX_VALUE;
    }
    return Math.max(0, FeasibleSets.union(live, known).cardinality() - dimension + 1);
  }
}
