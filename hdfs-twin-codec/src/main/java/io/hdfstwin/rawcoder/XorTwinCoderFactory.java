package io.hdfstwin.rawcoder;

import io.hdfstwin.code.TwinCode;
import io.hdfstwin.code.XorParityCode;

/** Codec {@code twin-xor}: the layout of block format 1, with one XOR parity per type. */
public final class XorTwinCoderFactory extends TwinCoderFactory {
  public XorTwinCoderFactory() {
    super("twin-xor");
  }

  @Override
  protected TwinCode createCode(int dataUnits, int parityUnits) {
    if (parityUnits != dataUnits + 2) {
      throw new IllegalArgumentException("Codec twin-xor has one parity per type, so " + dataUnits
          + " data units need " + (dataUnits + 2) + " parity units, not " + parityUnits);
    }
    return new TwinCode(new XorParityCode(dataUnits), new XorParityCode(dataUnits));
  }
}
