package io.hdfstwin.code;

/** The arithmetic that a constituent code does on symbols. */
public interface Alphabet {
  /**
   * Whether scaling in this alphabet and scaling in the other give the same result in either order,
   * over the same addition. Repair applies the two codes in the opposite order to encoding, so it
   * depends on this. It is enough that one of two alphabets says yes.
   */
  default boolean commutesWith(Alphabet other) {
    return equals(other);
  }

  /** Whether the sum of two symbols is their XOR. */
  default boolean addsByXor() {
    return false;
  }

  /** Whether every byte value may occur in a symbol, as it must for storing files. */
  default boolean takesAnyBytes() {
    return true;
  }

  /** A symbol's length must be a multiple of this. It is 1 where each byte stands alone. */
  default int symbolMultiple() {
    return 1;
  }
}
