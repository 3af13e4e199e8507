package io.hdfstwin.code.backend;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.io.erasurecode.rawcoder.util.GF256;
import org.apache.hadoop.io.erasurecode.rawcoder.util.RSUtil;

/** Reed-Solomon in Java, with the generator matrix of Hadoop's coders. */
@InterfaceAudience.Private
public final class JavaReedSolomonCoder extends ReedSolomonCoder {
  private final HornerKernel kernel;
  private final byte[] generator;
  private int[] cachedKnown = {};
  private int[] cachedWanted = {};

  public JavaReedSolomonCoder(int dimension, int length) {
    super(dimension, length);
    kernel = new HornerKernel(dimension, WordCursor.STAGING_PAYS);
    generator = new byte[length * dimension];
    RSUtil.genCauchyMatrix(generator, length, dimension);
  }

  @Override
  void solve(int[] known, ByteBuffer[] inputs, int[] wanted, ByteBuffer[] outputs) {
    if (!Arrays.equals(known, cachedKnown) || !Arrays.equals(wanted, cachedWanted)) {
      kernel.setMatrix(matrix(known, wanted));
      cachedKnown = known;
      cachedWanted = wanted;
    }
    kernel.multiply(inputs, outputs);
  }

  /** The wanted nodes' vectors times the inverse of the known nodes' vectors. */
  private byte[][] matrix(int[] known, int[] wanted) {
    int k = dimension;
    byte[] knownVectors = new byte[k * k];
    for (int row = 0; row < k; row++) {
      System.arraycopy(generator, known[row] * k, knownVectors, row * k, k);
    }
    byte[] inverse = new byte[k * k];
    GF256.gfInvertMatrix(knownVectors, inverse, k);
    byte[][] product = new byte[wanted.length][k];
    for (int row = 0; row < wanted.length; row++) {
      for (int column = 0; column < k; column++) {
        for (int j = 0; j < k; j++) {
          product[row][column] ^=
              GF256.gfMul(generator[wanted[row] * k + j], inverse[j * k + column]);
        }
      }
    }
    return product;
  }
}
