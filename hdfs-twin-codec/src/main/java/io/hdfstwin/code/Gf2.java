package io.hdfstwin.code;

/** GF(2), bit by bit: the only operation on symbols is XOR. */
public enum Gf2 implements BinaryRing {
  INSTANCE;

  @Override
  public int size() {
    return 2;
  }

  @Override
  public int multiply(int first, int second) {
    return first & second;
  }

  @Override
  public void addProduct(int coefficient, byte[] symbol, byte[] sum, int length) {
    if (coefficient == 1) {
      // The JIT compiler turns this loop into vector instructions because it has no offsets.
      for (int i = 0; i < length; i++) {
        sum[i] ^= symbol[i];
      }
    }
  }

  /** Scaling by 0 or 1 commutes with everything, so only the addition has to agree. */
  @Override
  public boolean commutesWith(Alphabet other) {
    return other.addsByXor();
  }

  @Override
  public String toString() {
    return "GF(2)";
  }
}
