package io.hdfstwin.code;

import java.util.BitSet;

/**
 * A linear erasure code that turns k message symbols into n node symbols. Implementations are
 * immutable. Nodes are numbered from 0 within this code.
 */
public interface ConstituentCode {
  /** k, the number of message symbols. */
  int dimension();

  /** n, the number of nodes. */
  int length();

  Alphabet alphabet();

  /** Whether this code's decoder recovers the whole message from these nodes. */
  boolean isFeasible(BitSet nodes);

  /** The message symbols that the node's encoding vector touches. */
  BitSet support(int node);

  /** j if the node stores message symbol j verbatim, otherwise -1. */
  int systematicSymbol(int node);

  /**
   * The fewest failures among {@code live} that leave no feasible set; 0 if there is none now. The
   * default searches, in time exponential in the answer.
   *
   * @param known nodes whose symbols are known anyway, and which therefore cannot fail
   */
  default int failuresToLoss(BitSet live, BitSet known) {
    return FeasibleSets.failuresToLoss(this, live, known);
  }

  /** A new coder, which may use native code. The caller closes it. */
  SymbolCoder newCoder();

  /** A new coder that gives the same bytes without native code. */
  default SymbolCoder newJavaCoder() {
    return newCoder();
  }
}
