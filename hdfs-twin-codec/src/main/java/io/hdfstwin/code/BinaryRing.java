package io.hdfstwin.code;

/** A ring of characteristic 2, whose elements and symbols add by XOR. */
public interface BinaryRing extends Ring {
  @Override
  default int add(int first, int second) {
    return first ^ second;
  }

  @Override
  default int negate(int element) {
    return element;
  }

  @Override
  default boolean addsByXor() {
    return true;
  }
}
