package io.hdfstwin.code.backend;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;

/**
 * Copies a symbol to or from arrays of longs, from its start onwards, and leaves the symbol's own
 * position alone. Bytes do not mix, so any order will do, and the machine's own is copied fastest.
 */
final class WordCursor {
  /** The most that one call copies. A tile for each input fits in the first-level cache. */
  static final int TILE_WORDS = 384;
  /**
   * Java 8 puts each long of a heap buffer together byte by byte, which takes longer than all the
   * arithmetic. Two plain copies, by way of a small direct buffer, are quicker there.
   */
  static final boolean STAGING_PAYS =
      "1.8".equals(System.getProperty("java.specification.version"));

  /** One to a thread, as coders can be short-lived and direct memory is freed late. */
  private static final ThreadLocal<ByteBuffer> STAGE =
      ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(TILE_WORDS * Long.BYTES));

  private final ByteBuffer symbol;
  private final boolean staged;
  /** The stage, or else the symbol itself. */
  private final ByteBuffer bytes;
  private final LongBuffer words;

  /** Makes a cursor for the calling thread. */
  WordCursor(ByteBuffer symbol, boolean stageHeap) {
    this.symbol = symbol.duplicate();
    staged = stageHeap && !symbol.isDirect();
    bytes = staged ? STAGE.get().duplicate() : this.symbol;
    words = bytes.order(ByteOrder.nativeOrder()).asLongBuffer();
  }

  void read(long[] tile, int count) {
    if (staged) {
      bytes.clear();
      words.clear();
      symbol.limit(symbol.position() + count * Long.BYTES);
      bytes.put(symbol);
    }
    words.get(tile, 0, count);
  }

  void write(long[] tile, int count) {
    words.put(tile, 0, count);
    if (staged) {
      bytes.position(0).limit(count * Long.BYTES);
      symbol.put(bytes);
      words.clear();
    }
  }
}
