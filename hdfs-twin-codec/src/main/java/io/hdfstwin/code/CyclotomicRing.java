package io.hdfstwin.code;

import org.jspecify.annotations.Nullable;

/**
 * Binary polynomials modulo 1 + x + ... + x^(p-1), for an odd prime p. Bit i of an element, and
 * lane i of a symbol, is the coefficient of x^i. Scaling a symbol therefore only XORs its lanes.
 */
final class CyclotomicRing implements BinaryRing {
  private final int lanes;

  CyclotomicRing(int prime) {
    lanes = prime - 1;
  }

  @Override
  public int size() {
    return 1 << lanes;
  }

  /** The power x^(p-1) that a shift may make is the sum of all lower powers. */
  int timesX(int element) {
    int shifted = element << 1;
    return shifted < size() ? shifted : shifted ^ size() ^ (size() - 1);
  }

  @Override
  public int multiply(int first, int second) {
    int product = 0;
    for (int bit = lanes - 1; bit >= 0; bit--) {
      product = timesX(product) ^ ((second >> bit & 1) * first);
    }
    return product;
  }

  /** The ring is a product of fields in which a^(2^(p-1)) = a, so this is a^(2^(p-1) - 2). */
  @Override
  public int inverse(int element) {
    int inverse = 1;
    int square = element;
    for (int i = 1; i < lanes; i++) {
      square = multiply(square, square);
      inverse = multiply(inverse, square);
    }
    return multiply(inverse, element) == 1 ? inverse : 0;
  }

  @Override
  public void addProduct(int coefficient, byte[] symbol, byte[] sum, int length) {
    int width = length / lanes;
    int image = coefficient;
    for (int from = 0; from < lanes; from++) {
      for (int rest = image; rest != 0; rest &= rest - 1) {
        int to = Integer.numberOfTrailingZeros(rest);
        for (int i = 0; i < width; i++) {
          sum[to * width + i] ^= symbol[from * width + i];
        }
      }
      image = timesX(image);
    }
  }

  @Override
  public int symbolMultiple() {
    return lanes;
  }

  /** Moving whole lanes is blind to what another alphabet does within each byte. */
  @Override
  public boolean commutesWith(Alphabet other) {
    return equals(other) || (other.addsByXor() && other.symbolMultiple() == 1);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof CyclotomicRing && ((CyclotomicRing) other).lanes == lanes;
  }

  @Override
  public int hashCode() {
    return lanes;
  }

  @Override
  public String toString() {
    return "binary vectors of " + lanes + " lanes";
  }
}
