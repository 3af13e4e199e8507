package io.hdfstwin.code;

import org.jspecify.annotations.Nullable;

/**
 * The integers modulo m, one to a byte: the field GF(m) if m is prime, and otherwise a ring. Every
 * byte of a symbol must be less than m, so only m = 256 takes arbitrary data.
 */
public final class IntegersModulo implements Ring {
  private final int modulus;

  public IntegersModulo(int modulus) {
    if (modulus < 2 || modulus > 256) {
      throw new IllegalArgumentException("The modulus must be from 2 to 256, not " + modulus);
    }
    this.modulus = modulus;
  }

  @Override
  public int size() {
    return modulus;
  }

  @Override
  public int add(int first, int second) {
    return (first + second) % modulus;
  }

  @Override
  public int negate(int element) {
    return (modulus - element) % modulus;
  }

  @Override
  public int multiply(int first, int second) {
    return first * second % modulus;
  }

  @Override
  public boolean takesAnyBytes() {
    return modulus == 256;
  }

  /** Throws IllegalArgumentException on a byte that is no element: it could never be decoded. */
  @Override
  public void addProduct(int coefficient, byte[] symbol, byte[] sum, int length) {
    for (int i = 0; i < length; i++) {
      sum[i] = (byte) ((element(sum[i]) + coefficient * element(symbol[i])) % modulus);
    }
  }

  private int element(byte value) {
    int element = Byte.toUnsignedInt(value);
    if (element >= modulus) {
      throw new IllegalArgumentException("Byte " + element + " is not among the " + this);
    }
    return element;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof IntegersModulo && ((IntegersModulo) other).modulus == modulus;
  }

  @Override
  public int hashCode() {
    return modulus;
  }

  @Override
  public String toString() {
    return "integers modulo " + modulus;
  }
}
