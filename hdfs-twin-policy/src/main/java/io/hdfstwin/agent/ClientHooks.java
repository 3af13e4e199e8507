package io.hdfstwin.agent;

import java.util.Arrays;
import java.util.List;

/** The Client hooks. */
final class ClientHooks {
  private ClientHooks() {
  }

  static List<Hook> hooks() {
    return Arrays.asList();
  }
}
