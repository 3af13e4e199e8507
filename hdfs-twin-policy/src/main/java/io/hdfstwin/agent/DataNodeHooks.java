package io.hdfstwin.agent;

import java.util.Arrays;
import java.util.List;

/** The DataNode hooks. */
final class DataNodeHooks {
  private DataNodeHooks() {
  }

  static List<Hook> hooks() {
    return Arrays.asList();
  }
}
