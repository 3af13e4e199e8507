package io.hdfstwin.rawcoder;

import io.hdfstwin.code.Buffers;
import java.nio.ByteBuffer;
import org.apache.hadoop.HadoopIllegalArgumentException;
import org.apache.hadoop.io.erasurecode.ECChunk;

/** The buffer conventions of Hadoop's raw coders. */
final class RawBuffers {
  private RawBuffers() {
  }

  static ByteBuffer[] wrap(byte[][] arrays) {
    ByteBuffer[] buffers = new ByteBuffer[arrays.length];
    for (int i = 0; i < arrays.length; i++) {
      if (arrays[i] != null) {
        buffers[i] = ByteBuffer.wrap(arrays[i]);
      }
    }
    return buffers;
  }

  /** A chunk that is flagged as all zero has arbitrary bytes in its buffer until now. */
  static ByteBuffer[] unwrap(ECChunk[] chunks) {
    ByteBuffer[] buffers = new ByteBuffer[chunks.length];
    for (int i = 0; i < chunks.length; i++) {
      if (chunks[i] != null) {
        buffers[i] = chunks[i].getBuffer();
        if (chunks[i].isAllZero()) {
          Buffers.zero(buffers[i]);
        }
      }
    }
    return buffers;
  }

  static void requireAll(String what, ByteBuffer[] buffers, int count) {
    if (buffers.length != count || Buffers.present(buffers).cardinality() != count) {
      throw new HadoopIllegalArgumentException("Expected " + count + " " + what + ", none null");
    }
  }

  static void consume(ByteBuffer[] inputs) {
    for (ByteBuffer input : inputs) {
      if (input != null) {
        input.position(input.limit());
      }
    }
  }
}
