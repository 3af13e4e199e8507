package io.hdfstwin.code;

import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.classification.InterfaceAudience;
import org.jspecify.annotations.Nullable;

/**
 * Says which ranges of which nodes serve a read of one stripe. It does no I/O.
 *
 * <p>Every data byte is in two codewords. Byte {@code o} of symbol {@code r} of data cell
 * {@code j} is message symbol {@code j} of the Type 0 codeword at cell offset {@code r*w + o}, and
 * message symbol {@code r} of the Type 1 codeword at {@code j*w + o}. A tail is not transposed:
 * it is message symbol {@code j} at the same offset in both types. So a byte comes from a
 * systematic node of either type for the price of one byte, or from a feasible set of either type
 * for the price of that set, which is shared by all the wanted bytes of the codeword.
 *
 * <p>A small read of a lost cell is therefore cheapest from the one Type 1 node that holds it, and
 * a whole stripe from one type alone. The planner prices the few sensible plans and takes the
 * cheapest. It finds a plan whenever each wanted byte has a source, even in a group that is not
 * readable as a whole. Bytes that the reader itself stores are free, as they cross no network.
 */
@InterfaceAudience.Private
public final class ReadPlanner {
  /** The order in which a plan turns to the sources of a cell. */
  private enum Preference {
    /** The data node, then decoding within Type 0. */
    TYPE_0,
    /** Type 1, even for the cells whose data node is live. */
    TYPE_1,
    /** The data node, then Type 1, then decoding within Type 0. */
    MIXED
  }

  private final GroupLayout layout;
  private final TwinCode code;
  private final int stripe;
  private final int[] storedLengths;
  private final BitSet live;
  private final BitSet local;
  private final Map<Integer, Optional<BitSet>> feasibleSets = new HashMap<>();

  /**
   * Makes a planner for one stripe.
   *
   * @param live the nodes that can be read from
   * @param local the nodes that are on the reader's own host
   */
  public ReadPlanner(GroupLayout layout, int stripe, BitSet live, BitSet local) {
    this.layout = layout;
    this.code = layout.code();
    this.stripe = stripe;
    this.live = (BitSet) live.clone();
    this.local = (BitSet) local.clone();
    storedLengths = new int[code.nodes()];
    for (int node = 0; node < storedLengths.length; node++) {
      storedLengths[node] = layout.storedLength(node, stripe);
      if (storedLengths[node] == 0) {
        // An absent cell is known to be zeros, whatever has become of its block.
        this.live.set(node);
      }
    }
  }

  /**
   * Plans a read of the stripe's data bytes {@code from} (inclusive) to {@code to} (exclusive).
   *
   * @return the cheapest plan, or nothing if some byte has no source among the live nodes
   * @throws IllegalArgumentException if the range is empty or not within the stripe's data
   */
  public Optional<ReadPlan> plan(int from, int to) {
    int dataBytes = Arrays.stream(storedLengths, 0, code.dimension()).sum();
    if (from < 0 || from >= to || to > dataBytes) {
      throw new IllegalArgumentException("Bytes " + from + " to " + to + " are not a range of the "
          + dataBytes + " data bytes of stripe " + stripe);
    }
    ReadPlan best = null;
    for (Preference preference : Preference.values()) {
      ReadPlan candidate = new Attempt(preference).plan(from, to);
      if (candidate == null) {
        continue;
      }
      if (preference == Preference.TYPE_0 && candidate.decodings().isEmpty()
          && local.nextSetBit(code.firstIndex(1)) < 0) {
        return Optional.of(candidate);
      }
      if (best == null || ReadPlan.cheapestFirst(local).compare(candidate, best) < 0) {
        best = candidate;
      }
    }
    return Optional.ofNullable(best);
  }

  /** The making of one candidate plan. */
  private final class Attempt {
    private final Preference preference;
    private final ReadPlan.Builder plan = new ReadPlan.Builder(storedLengths);

    Attempt(Preference preference) {
      this.preference = preference;
    }

    @Nullable ReadPlan plan(int from, int to) {
      int cellSize = layout.cellSize();
      for (int cell = from / cellSize; cell * cellSize < to; cell++) {
        int base = cell * cellSize;
        if (!addCell(cell, Math.max(from - base, 0), Math.min(to - base, cellSize))) {
          return null;
        }
      }
      return plan.build();
    }

    private boolean addCell(int cell, int start, int end) {
      int base = cell * layout.cellSize();
      if (preference == Preference.TYPE_0 || (preference == Preference.MIXED && live.get(cell))) {
        return add(0, cell, start, end - start, base + start);
      }
      int width = layout.symbolLength(stripe);
      int tailStart = width * code.dimension();
      int offset = start;
      while (offset < end) {
        boolean inTail = offset >= tailStart;
        int symbol = inTail ? cell : offset / width;
        int length = (inTail ? end : Math.min(end, (symbol + 1) * width)) - offset;
        int transposed = inTail ? offset : cell * width + offset % width;
        boolean served = add(1, symbol, transposed, length, base + offset)
            || (preference == Preference.MIXED && add(0, cell, offset, length, base + offset));
        if (!served) {
          return false;
        }
        offset += length;
      }
      return true;
    }

    /** Adds a slice of a message symbol of one type, if that type can give it. */
    private boolean add(int type, int symbol, int start, int length, int dataOffset) {
      ConstituentCode constituent = code.constituent(type);
      int first = code.firstIndex(type);
      for (int node = 0; node < constituent.length(); node++) {
        if (live.get(first + node) && constituent.systematicSymbol(node) == symbol) {
          plan.copy(first + node, start, length, dataOffset);
          return true;
        }
      }
      Optional<BitSet> feasible =
          feasibleSets.computeIfAbsent(type, unused -> code.planner().feasibleSet(type, live));
      feasible.ifPresent(nodes -> plan.decode(type, nodes, symbol, start, length, dataOffset));
      return feasible.isPresent();
    }
  }
}
