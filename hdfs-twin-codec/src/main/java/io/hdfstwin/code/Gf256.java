package io.hdfstwin.code;

/** GF(2^8) with polynomial 0x11d, byte by byte: the field of Hadoop's coders and of ISA-L. */
public enum Gf256 implements Alphabet {
  INSTANCE;

  @Override
  public String toString() {
    return "GF(2^8)";
  }
}
