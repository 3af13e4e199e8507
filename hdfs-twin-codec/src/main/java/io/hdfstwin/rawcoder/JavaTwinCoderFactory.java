package io.hdfstwin.rawcoder;

import io.hdfstwin.code.ReedSolomonCode;
import io.hdfstwin.code.TwinCode;
import io.hdfstwin.code.TwinCoder;

/** Codec {@code twin}, block format 1, in Java: Hadoop's Reed-Solomon code for both types. */
public class JavaTwinCoderFactory extends TwinCoderFactory {
  public JavaTwinCoderFactory() {
    super("twin");
  }

  @Override
  protected final TwinCode createCode(int dataUnits, int parityUnits) {
    int units = dataUnits + parityUnits;
    return new TwinCode(
        new ReedSolomonCode(dataUnits, units - units / 2),
        new ReedSolomonCode(dataUnits, units / 2));
  }

  @Override
  protected TwinCoder createCoder(TwinCode code) {
    return code.newJavaCoder();
  }
}
