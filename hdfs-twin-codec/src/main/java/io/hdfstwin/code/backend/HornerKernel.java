package io.hdfstwin.code.backend;

import static io.hdfstwin.code.backend.WordCursor.TILE_WORDS;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Multiplies a matrix over GF(2^8) with symbols, without tables, for one thread at a time.
 *
 * <p>A coefficient is a polynomial in x. So a sum of products is s7 x^7 + ... + s1 x + s0, where
 * each s is the XOR of the inputs whose coefficient has that bit. Horner's rule evaluates it with
 * seven multiplications by x, however many inputs there are. Each is a few shifts and masks on the
 * eight bytes of a long, in a loop that the optimizing compiler turns into vector instructions.
 */
final class HornerKernel {
  /** The inputs that one pass over a tile adds. With more, the loop is not vectorised. */
  private static final int TERMS_PER_PASS = 3;
  private static final long TOP_BITS = 0x8080808080808080L;
  /** x^8 = x^4 + x^3 + x^2 + 1, in every byte. */
  private static final long X_TO_THE_8 = 0x1d1d1d1d1d1d1d1dL;
  private static final long[] ZEROS = new long[TILE_WORDS];

  private final boolean stageHeap;
  private final long[][] tiles;
  private final long[] sum = new long[TILE_WORDS];
  /** For each row, and each bit from the highest in use down: the tiles to add. */
  private long[][][][] terms = {};

  HornerKernel(int inputs, boolean stageHeap) {
    this.stageHeap = stageHeap;
    tiles = new long[inputs][TILE_WORDS];
  }

  /** Takes a matrix with a row for each output and a column for each input. */
  void setMatrix(byte[][] rows) {
    terms = Arrays.stream(rows).map(this::termsByBit).toArray(long[][][][]::new);
  }

  private long[][][] termsByBit(byte[] row) {
    List<long[][]> byBit = new ArrayList<>();
    for (int bit = 0x80; bit > 0; bit >>= 1) {
      List<long[]> added = new ArrayList<>();
      for (int input = 0; input < row.length; input++) {
        if ((row[input] & bit) != 0) {
          added.add(tiles[input]);
        }
      }
      while (!byBit.isEmpty() && added.size() < TERMS_PER_PASS) {
        added.add(ZEROS);
      }
      if (!added.isEmpty()) {
        byBit.add(added.toArray(new long[0][]));
      }
    }
    return byBit.isEmpty() ? new long[][][] {{ZEROS}} : byBit.toArray(new long[0][][]);
  }

  /** Overwrites the outputs. All buffers have one length, and keep their position and limit. */
  void multiply(ByteBuffer[] inputs, ByteBuffer[] outputs) {
    WordCursor[] from = cursors(inputs);
    WordCursor[] to = cursors(outputs);
    for (int left = outputs[0].remaining() / Long.BYTES; left > 0; left -= TILE_WORDS) {
      int count = Math.min(TILE_WORDS, left);
      for (int input = 0; input < from.length; input++) {
        from[input].read(tiles[input], count);
      }
      for (int row = 0; row < to.length; row++) {
        evaluate(row, count);
        to[row].write(sum, count);
      }
    }
    multiplyLastBytes(inputs, outputs, outputs[0].remaining() % Long.BYTES);
  }

  /** The bytes after the last whole long, one to a long. */
  private void multiplyLastBytes(ByteBuffer[] inputs, ByteBuffer[] outputs, int count) {
    for (int input = 0; input < inputs.length; input++) {
      for (int i = 0; i < count; i++) {
        tiles[input][i] = inputs[input].get(inputs[input].limit() - count + i);
      }
    }
    for (int row = 0; row < outputs.length; row++) {
      evaluate(row, count);
      for (int i = 0; i < count; i++) {
        outputs[row].put(outputs[row].limit() - count + i, (byte) sum[i]);
      }
    }
  }

  private void evaluate(int row, int count) {
    long[][][] byBit = terms[row];
    System.arraycopy(byBit[0][0], 0, sum, 0, count);
    addRest(byBit[0], 1, count);
    for (int step = 1; step < byBit.length; step++) {
      long[][] added = byBit[step];
      multiplyByXAndAdd(sum, added[0], added[1], added[2], count);
      addRest(added, TERMS_PER_PASS, count);
    }
  }

  private void addRest(long[][] added, int first, int count) {
    int next = first;
    for (; next + TERMS_PER_PASS <= added.length; next += TERMS_PER_PASS) {
      add(sum, added[next], added[next + 1], added[next + 2], count);
    }
    for (; next < added.length; next++) {
      add(sum, added[next], count);
    }
  }

  private static void multiplyByXAndAdd(long[] sum, long[] a, long[] b, long[] c, int count) {
    for (int i = 0; i < count; i++) {
      long word = sum[i];
      long top = word & TOP_BITS;
      // The subtraction makes 0x7f of each byte whose top bit was set.
      sum[i] = ((word ^ top) << 1) ^ ((top - (top >>> 7)) & X_TO_THE_8) ^ a[i] ^ b[i] ^ c[i];
    }
  }

  private static void add(long[] sum, long[] a, long[] b, long[] c, int count) {
    for (int i = 0; i < count; i++) {
      sum[i] ^= a[i] ^ b[i] ^ c[i];
    }
  }

  private static void add(long[] sum, long[] a, int count) {
    for (int i = 0; i < count; i++) {
      sum[i] ^= a[i];
    }
  }

  private WordCursor[] cursors(ByteBuffer[] symbols) {
    WordCursor[] cursors = new WordCursor[symbols.length];
    Arrays.setAll(cursors, i -> new WordCursor(symbols[i], stageHeap));
    return cursors;
  }
}
