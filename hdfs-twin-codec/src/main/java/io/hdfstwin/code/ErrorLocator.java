package io.hdfstwin.code;

import io.hdfstwin.code.Verdict.Outcome;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Finds wrong symbols among the nodes of one constituent code, for one thread at a time. It uses
 * only the code's erasure decoder: nodes agree if a feasible set of them predicts the others.
 *
 * <p>If it takes d failures to make the given nodes infeasible, two codewords differ in at least d
 * of them. So up to d - 1 liars are noticed, and up to t = (d - 1) / 2 are named: with an MDS code,
 * k + 1 nodes notice one and k + 2t name t. More than d - 1 - t liars can put the blame on others.
 * Agreement costs one decoding; a search costs one for each set of suspects.
 */
public final class ErrorLocator {
  private final ConstituentCode code;
  private final SymbolCoder coder;
  private final @Nullable ByteBuffer[] scratch;

  /** The coder stays the caller's. The locator keeps scratch space of up to n + k symbols. */
  public ErrorLocator(ConstituentCode code, SymbolCoder coder) {
    this.code = code;
    this.coder = coder;
    scratch = new ByteBuffer[code.length() + code.dimension()];
  }

  /**
   * Compares one symbol of each node. With a byte-wise alphabet, whole cells or whole inner
   * products serve as symbols. No buffer changes.
   *
   * @param nodes n inputs, null where absent
   * @throws IllegalArgumentException if the inputs are no feasible set
   */
  public Verdict locate(@Nullable ByteBuffer[] nodes) {
    return locate(nodes, new BitSet());
  }

  /** The same, where some of the inputs are beyond suspicion, such as a short group's zeros. */
  public Verdict locate(@Nullable ByteBuffer[] nodes, BitSet trusted) {
    return locate(nodes, trusted, 1);
  }

  /** The same, where each buffer holds several symbols, one after the other. */
  Verdict locate(@Nullable ByteBuffer[] nodes, BitSet trusted, int symbols) {
    BitSet present = Buffers.present(nodes);
    if (nodes.length != code.length() || !code.isFeasible(present)) {
      throw new IllegalArgumentException("Nodes " + present + " of " + nodes.length
          + " are no feasible set of the " + code);
    }
    BitSet known = (BitSet) trusted.clone();
    known.and(present);
    BitSet suspects = (BitSet) present.clone();
    suspects.andNot(known);
    if (agree(nodes, symbols)) {
      boolean covered = suspects.stream().allMatch(node -> {
        BitSet others = (BitSet) present.clone();
        others.clear(node);
        return code.isFeasible(others);
      });
      return new Verdict(covered ? Outcome.CONSISTENT : Outcome.UNVERIFIED, new BitSet());
    }
    int most = Math.min(suspects.cardinality(), (code.failuresToLoss(suspects, known) - 1) / 2);
    @Nullable ByteBuffer[] rest = nodes.clone();
    for (int count = 1; count <= most; count++) {
      if (agreeWithout(count, suspects, 0, rest, symbols)) {
        present.andNot(Buffers.present(rest));
        return new Verdict(Outcome.LOCATED, present);
      }
    }
    return new Verdict(Outcome.INCONSISTENT, new BitSet());
  }

  /** Tries each way to leave out so many suspects, and on success leaves them null. */
  private boolean agreeWithout(
      int count, BitSet suspects, int first, @Nullable ByteBuffer[] nodes, int symbols) {
    if (count == 0) {
      return agree(nodes, symbols);
    }
    for (int node = suspects.nextSetBit(first); node >= 0; node = suspects.nextSetBit(node + 1)) {
      ByteBuffer suspect = nodes[node];
      nodes[node] = null;
      if (agreeWithout(count - 1, suspects, node + 1, nodes, symbols)) {
        return true;
      }
      nodes[node] = suspect;
    }
    return false;
  }

  private boolean agree(@Nullable ByteBuffer[] nodes, int symbols) {
    int width = Buffers.commonLength(nodes, nodes) / symbols;
    BitSet present = Buffers.present(nodes);
    BitSet basis = Objects.requireNonNull(
        FeasibleSets.minimal(code, present.stream().toArray(), new BitSet()));
    // Over a ring, or by peeling, a minimal set may exceed k nodes and so contradict itself.
    BitSet checked = (BitSet) present.clone();
    if (basis.cardinality() == code.dimension()) {
      checked.andNot(basis);
    }
    if (checked.isEmpty()) {
      return true;
    }
    ByteBuffer[] message = new ByteBuffer[code.dimension()];
    Arrays.setAll(message, j -> scratch(code.length() + j, width));
    @Nullable ByteBuffer[] predicted = new ByteBuffer[nodes.length];
    checked.stream().forEach(node -> predicted[node] = scratch(node, width));
    for (int symbol = 0; symbol < symbols; symbol++) {
      ByteBuffer[] actual = Buffers.views(nodes, symbol * width, width);
      @Nullable ByteBuffer[] inputs = new ByteBuffer[nodes.length];
      basis.stream().forEach(node -> inputs[node] = actual[node]);
      coder.decode(inputs, message);
      coder.encode(message, predicted);
      if (!checked.stream().allMatch(node -> actual[node].equals(predicted[node]))) {
        return false;
      }
    }
    return true;
  }

  private ByteBuffer scratch(int slot, int length) {
    ByteBuffer buffer = scratch[slot];
    if (buffer == null || buffer.capacity() < length) {
      buffer = Buffers.allocate(coder.isNative(), length);
      scratch[slot] = buffer;
    }
    return Buffers.view(buffer, 0, length);
  }
}
