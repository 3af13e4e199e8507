package io.hdfstwin.code;

import java.util.Arrays;

/** The k message symbols, and their XOR. */
public final class XorParityCode extends SystematicMdsCode {
  private final GeneratorMatrixCode matrix;

  public XorParityCode(int dimension) {
    super(dimension, dimension + 1);
    int[] ones = new int[dimension];
    Arrays.fill(ones, 1);
    matrix = GeneratorMatrixCode.systematic(Gf2.INSTANCE, ones);
  }

  @Override
  public Alphabet alphabet() {
    return matrix.alphabet();
  }

  @Override
  public SymbolCoder newCoder() {
    return matrix.newCoder();
  }

  @Override
  public String toString() {
    return "XOR parity [" + length() + ", " + dimension() + "]";
  }
}
