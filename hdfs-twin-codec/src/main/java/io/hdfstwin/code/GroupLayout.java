package io.hdfstwin.code;

import java.util.BitSet;

/**
 * Where the cells of one block group lie in its internal blocks. Immutable. Everything follows from
 * the group's byte count, never from a file's length or a buffer's.
 */
public final class GroupLayout {
  private final TwinCode code;
  private final int cellSize;
  private final long groupBytes;
  private final Planner planner;

  /** Lays out a group. The code has two types, allows tails, and Type 0 starts with the data. */
  public GroupLayout(TwinCode code, int cellSize, long groupBytes) {
    if (cellSize < 1 || groupBytes < 0) {
      throw new IllegalArgumentException(
          "No group has " + groupBytes + " bytes in cells of " + cellSize);
    }
    this.code = code;
    this.cellSize = cellSize;
    this.groupBytes = groupBytes;
    BitSet absent = new BitSet();
    absent.set((int) Math.min(code.dimension(), divideUp(groupBytes, cellSize)), code.dimension());
    planner = new Planner(code, absent);
  }

  private static long divideUp(long dividend, long divisor) {
    return dividend == 0 ? 0 : (dividend - 1) / divisor + 1;
  }

  public TwinCode code() {
    return code;
  }

  public int cellSize() {
    return cellSize;
  }

  public long groupBytes() {
    return groupBytes;
  }

  /** A planner that knows which data blocks this group is too short to have. */
  public Planner planner() {
    return planner;
  }

  /** The indices of the blocks that exist, as a new set. */
  public BitSet stored() {
    BitSet stored = new BitSet();
    stored.set(0, groupBytes == 0 ? 0 : code.nodes());
    stored.andNot(planner.zeros());
    return stored;
  }

  public long stripes() {
    return divideUp(groupBytes, (long) cellSize * code.dimension());
  }

  /** The offset of a stripe's cell in every block. */
  public long cellOffset(long stripe) {
    return stripe * cellSize;
  }

  /** L, the length of the stripe's first data cell, to which the other data cells are padded. */
  public int cellLength(long stripe) {
    return storedLength(0, stripe);
  }

  /** The bytes that a block holds of a stripe: L, or fewer in a data block of the last stripe. */
  public int storedLength(int index, long stripe) {
    long cell = stripe * code.dimension() + (index < code.dimension() ? index : 0);
    return (int) Math.max(0, Math.min(cellSize, groupBytes - cell * cellSize));
  }

  public long blockLength(int index) {
    long last = stripes() - 1;
    return last < 0 ? 0 : cellOffset(last) + storedLength(index, last);
  }

  /** w, the length of the stripe's symbols. */
  public int symbolLength(long stripe) {
    return cellLength(stripe) / code.dimension();
  }

  /** The bytes that follow the k symbols in each padded cell of the stripe. */
  public int tailLength(long stripe) {
    return cellLength(stripe) % code.dimension();
  }

  /**
   * Two blocks of different types can each compute one common symbol per stripe: the inner product
   * that either would send to repair the other. Past this many bytes it comes from the padding of a
   * short data cell alone, so it is zero and need not be sent.
   */
  public int sharedLength(int first, int second, long stripe) {
    int width = symbolLength(stripe);
    int firstTouched = Math.max(0, code.support(Math.max(first, second)).nextSetBit(0));
    int stored = storedLength(Math.min(first, second), stripe);
    return Math.max(0, Math.min(width, stored - firstTouched * width));
  }
}
