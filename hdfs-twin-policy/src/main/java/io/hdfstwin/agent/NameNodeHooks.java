package io.hdfstwin.agent;

import java.util.Arrays;
import java.util.List;

/** The NameNode hooks. */
final class NameNodeHooks {
  private NameNodeHooks() {
  }

  static List<Hook> hooks() {
    return Arrays.asList();
  }
}
