package io.hdfstwin.rawcoder;

import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.io.erasurecode.ErasureCodeNative;

/** The back ends of codec twin that this machine has. */
final class BackEnds {
  private BackEnds() {
  }

  static List<TwinCoderFactory> available() {
    List<TwinCoderFactory> factories = new ArrayList<>();
    factories.add(new JavaTwinCoderFactory());
    if (ErasureCodeNative.isNativeCodeLoaded()) {
      factories.add(new NativeTwinCoderFactory());
    } else if (Boolean.getBoolean("twin.requireNative")) {
      throw new AssertionError("No ISA-L: " + ErasureCodeNative.getLoadingFailureReason());
    }
    return factories;
  }
}
