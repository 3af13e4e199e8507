package io.hdfstwin.code;

import java.util.BitSet;

/** What comparing nodes with each other showed. Immutable. */
public final class Verdict {
  /** How far the nodes agree. */
  public enum Outcome {
    /** They agree, but there are too few for every single wrong node to show. */
    UNVERIFIED,
    /** They agree, and would not if one of them were wrong. */
    CONSISTENT,
    /** They agree once the liars are left out, and the rest are feasible. */
    LOCATED,
    /** They disagree, and there are too few to tell which are wrong. */
    INCONSISTENT
  }

  private final Outcome outcome;
  private final BitSet liars;

  Verdict(Outcome outcome, BitSet liars) {
    this.outcome = outcome;
    this.liars = liars;
  }

  public Outcome outcome() {
    return outcome;
  }

  /** The nodes that are wrong, as a new set. Empty unless the outcome is LOCATED. */
  public BitSet liars() {
    return (BitSet) liars.clone();
  }

  @Override
  public String toString() {
    return outcome + (liars.isEmpty() ? "" : " " + liars);
  }
}
