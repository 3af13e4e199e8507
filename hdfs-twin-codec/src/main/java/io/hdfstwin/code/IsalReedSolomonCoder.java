package io.hdfstwin.code;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import org.apache.hadoop.io.erasurecode.ErasureCodeNative;
import org.apache.hadoop.io.erasurecode.ErasureCoderOptions;
import org.apache.hadoop.io.erasurecode.rawcoder.NativeRSRawDecoder;
import org.apache.hadoop.io.erasurecode.rawcoder.NativeRSRawEncoder;
import org.apache.hadoop.io.erasurecode.rawcoder.RawErasureDecoder;
import org.apache.hadoop.io.erasurecode.rawcoder.RawErasureEncoder;
import org.jspecify.annotations.Nullable;

/** Reed-Solomon on ISA-L, through libhadoop. */
final class IsalReedSolomonCoder extends ReedSolomonCoder {
  // libhadoop keeps its matrices in arrays of fixed size, and does not check.
  private static final int MAX_DIMENSION = 10;
  private static final int MAX_LENGTH = 14;

  private final ErasureCoderOptions options;
  private @Nullable RawErasureEncoder encoder;
  private @Nullable RawErasureDecoder decoder;

  IsalReedSolomonCoder(int dimension, int length) {
    super(dimension, length);
    options = new ErasureCoderOptions(dimension, length - dimension);
  }

  static boolean supports(int dimension, int length) {
    return dimension <= MAX_DIMENSION && length <= MAX_LENGTH
        && ErasureCodeNative.isNativeCodeLoaded();
  }

  @Override
  void solve(int[] known, ByteBuffer[] inputs, int[] wanted, ByteBuffer[] outputs) {
    // Hadoop's coders move the positions of their inputs, so they get duplicates.
    boolean encoding = known[dimension - 1] == dimension - 1 && wanted.length == length - dimension;
    ByteBuffer[] nodes = new ByteBuffer[encoding ? dimension : length];
    for (int i = 0; i < dimension; i++) {
      nodes[known[i]] = inputs[i].duplicate();
    }
    try {
      if (encoding) {
        if (encoder == null) {
          encoder = new NativeRSRawEncoder(options);
        }
        encoder.encode(nodes, outputs);
      } else {
        if (decoder == null) {
          decoder = new NativeRSRawDecoder(options);
        }
        decoder.decode(nodes, wanted, outputs);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("ISA-L failed", e);
    }
  }

  @Override
  public boolean isNative() {
    return true;
  }

  @Override
  public void close() {
    if (encoder != null) {
      encoder.release();
      encoder = null;
    }
    if (decoder != null) {
      decoder.release();
      decoder = null;
    }
  }
}
