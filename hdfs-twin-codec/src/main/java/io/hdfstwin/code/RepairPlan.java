package io.hdfstwin.code;

import java.util.BitSet;

/** Who sends what to rebuild one node. Immutable. */
public final class RepairPlan {
  /** What the sources send. */
  public enum Method {
    /** Helpers of another type send inner products: one lost node's worth in all. */
    CROSS_TYPE,
    /** Nodes of the lost node's type send everything: k times as much. */
    SAME_TYPE
  }

  private final Method method;
  private final int sourceType;
  private final BitSet sources;

  RepairPlan(Method method, int sourceType, BitSet sources) {
    this.method = method;
    this.sourceType = sourceType;
    this.sources = sources;
  }

  public Method method() {
    return method;
  }

  public int sourceType() {
    return sourceType;
  }

  /** The nodes to ask, as a new set. Nodes that are known to hold zeros are not among them. */
  public BitSet sources() {
    return (BitSet) sources.clone();
  }

  @Override
  public String toString() {
    return method + " from " + sources;
  }
}
