package io.hdfstwin.rawcoder;

import io.hdfstwin.code.TwinCode;
import io.hdfstwin.code.TwinCoder;
import org.apache.hadoop.io.erasurecode.ErasureCodeNative;

/** Codec {@code twin} on ISA-L. Where that does not load, Hadoop goes on to the Java factory. */
public final class NativeTwinCoderFactory extends JavaTwinCoderFactory {
  @Override
  protected TwinCoder createCoder(TwinCode code) {
    ErasureCodeNative.checkNativeCodeLoaded();
    return code.newCoder();
  }

  @Override
  public String getCoderName() {
    return "twin_native";
  }
}
