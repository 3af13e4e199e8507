package io.hdfstwin.code;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * EVENODD: an MDS array code with a row parity and a diagonal parity, computed by XOR alone. A
 * symbol is a column of the array: p - 1 equal lanes, one after the other.
 *
 * <p>Read as a polynomial, a column moves along the diagonals when it is multiplied by x. The two
 * parities are then the encoding vectors (1, 1, 1, ...) and (1, x, x^2, ...) over a commutative
 * ring, which is why two EVENODD codes with the same p can be paired.
 */
public final class EvenOddCode extends SystematicMdsCode {
  private static final int MAX_PRIME = 31;

  private final int prime;
  private final GeneratorMatrixCode matrix;

  /** Makes the code with k + 2 nodes. The prime p is odd, at least k and at most 31. */
  public EvenOddCode(int dimension, int prime) {
    super(dimension, dimension + 2);
    if (prime < Math.max(3, dimension) || prime > MAX_PRIME
        || IntStream.range(2, prime).anyMatch(divisor -> prime % divisor == 0)) {
      throw new IllegalArgumentException("EVENODD needs an odd prime from k = " + dimension + " to "
          + MAX_PRIME + ", not " + prime);
    }
    this.prime = prime;
    CyclotomicRing ring = new CyclotomicRing(prime);
    int[] rows = new int[dimension];
    Arrays.fill(rows, 1);
    int[] diagonals = IntStream.iterate(1, ring::timesX).limit(dimension).toArray();
    matrix = GeneratorMatrixCode.systematic(ring, rows, diagonals);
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
    return "EVENODD [" + length() + ", " + dimension() + "] with p = " + prime;
  }
}
