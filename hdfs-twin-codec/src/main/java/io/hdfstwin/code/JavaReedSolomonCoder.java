package io.hdfstwin.code;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.apache.hadoop.io.erasurecode.rawcoder.util.GF256;
import org.apache.hadoop.io.erasurecode.rawcoder.util.RSUtil;

/**
 * Reed-Solomon on the loop inside Hadoop's Java coder. The coder's own entry points are avoided:
 * they clear outputs from a shared array of zeros, which another thread can swap for a shorter one.
 */
final class JavaReedSolomonCoder extends ReedSolomonCoder {
  private static final int TABLE_BYTES_PER_COEFFICIENT = 32;

  private final byte[] generator;
  private int[] cachedKnown = {};
  private int[] cachedWanted = {};
  private byte[] tables = {};

  JavaReedSolomonCoder(int dimension, int length) {
    super(dimension, length);
    generator = new byte[length * dimension];
    RSUtil.genCauchyMatrix(generator, length, dimension);
  }

  @Override
  void solve(int[] known, ByteBuffer[] inputs, int[] wanted, ByteBuffer[] outputs) {
    if (!Arrays.equals(known, cachedKnown) || !Arrays.equals(wanted, cachedWanted)) {
      tables = tables(known, wanted);
      cachedKnown = known;
      cachedWanted = wanted;
    }
    for (ByteBuffer output : outputs) {
      Buffers.zero(output);
    }
    RSUtil.encodeData(tables, inputs[0].remaining(),
        arrays(inputs), offsets(inputs), arrays(outputs), offsets(outputs));
  }

  /** The wanted nodes' vectors times the inverse of the known nodes' vectors. */
  private byte[] tables(int[] known, int[] wanted) {
    int k = dimension;
    byte[] knownVectors = new byte[k * k];
    for (int row = 0; row < k; row++) {
      System.arraycopy(generator, known[row] * k, knownVectors, row * k, k);
    }
    byte[] inverse = new byte[k * k];
    GF256.gfInvertMatrix(knownVectors, inverse, k);
    byte[] product = new byte[wanted.length * k];
    for (int row = 0; row < wanted.length; row++) {
      for (int column = 0; column < k; column++) {
        for (int j = 0; j < k; j++) {
          product[row * k + column] ^=
              GF256.gfMul(generator[wanted[row] * k + j], inverse[j * k + column]);
        }
      }
    }
    byte[] expanded = new byte[product.length * TABLE_BYTES_PER_COEFFICIENT];
    RSUtil.initTables(k, wanted.length, product, 0, expanded);
    return expanded;
  }

  @SuppressWarnings("ByteBufferBackingArray") // Always paired with offsets().
  private static byte[][] arrays(ByteBuffer[] symbols) {
    byte[][] arrays = new byte[symbols.length][];
    Arrays.setAll(arrays, i -> symbols[i].array());
    return arrays;
  }

  private static int[] offsets(ByteBuffer[] symbols) {
    int[] offsets = new int[symbols.length];
    Arrays.setAll(offsets, i -> symbols[i].arrayOffset() + symbols[i].position());
    return offsets;
  }
}
