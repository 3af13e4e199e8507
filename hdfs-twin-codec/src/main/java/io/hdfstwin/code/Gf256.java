package io.hdfstwin.code;

import org.apache.hadoop.io.erasurecode.rawcoder.util.GF256;

/** GF(2^8) with polynomial 0x11d, byte by byte: the field of Hadoop's coders and of ISA-L. */
public enum Gf256 implements BinaryRing {
  INSTANCE;

  @Override
  public int size() {
    return 256;
  }

  @Override
  public int multiply(int first, int second) {
    return Byte.toUnsignedInt(GF256.gfMul((byte) first, (byte) second));
  }

  @Override
  public int inverse(int element) {
    return Byte.toUnsignedInt(GF256.gfInv((byte) element));
  }

  @Override
  public void addProduct(int coefficient, byte[] symbol, byte[] sum, int length) {
    if (coefficient == 1) {
      Gf2.INSTANCE.addProduct(1, symbol, sum, length);
      return;
    }
    byte[] products = GF256.gfMulTab()[coefficient];
    for (int i = 0; i < length; i++) {
      sum[i] ^= products[Byte.toUnsignedInt(symbol[i])];
    }
  }

  @Override
  public String toString() {
    return "GF(2^8)";
  }
}
