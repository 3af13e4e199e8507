package io.hdfstwin.code;

/**
 * A finite commutative ring, and how its elements scale symbols: all that a {@link
 * GeneratorMatrixCode} needs. Elements are the numbers from 0 to {@code size() - 1}, where 0 and 1
 * have their usual meaning. Implementations are immutable.
 */
public interface Ring extends Alphabet {
  int size();

  int add(int first, int second);

  int negate(int element);

  int multiply(int first, int second);

  /** The inverse, or 0 if the element has none. The default tries every element. */
  default int inverse(int element) {
    for (int candidate = 1; candidate < size(); candidate++) {
      if (multiply(element, candidate) == 1) {
        return candidate;
      }
    }
    return 0;
  }

  /**
   * Adds {@code coefficient} times a symbol to another. Each is the first {@code length} bytes of
   * its array, made of {@link #symbolMultiple} equal lanes that lie one after the other.
   */
  void addProduct(int coefficient, byte[] symbol, byte[] sum, int length);
}
