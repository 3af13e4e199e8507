package io.hdfstwin.agent;

import java.util.Arrays;
import java.util.List;

/** The Placement hooks. */
final class PlacementHooks {
  private PlacementHooks() {
  }

  static List<Hook> hooks() {
    return Arrays.asList();
  }
}
