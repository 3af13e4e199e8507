package io.hdfstwin.cli;

import java.util.Locale;

/** How a command ended. The exit codes are those that monitoring plugins use. */
enum Outcome {
  OK(0),
  WARNING(1),
  FAILED(3),
  /** Ranks above FAILED: damage that was found matters more than work that was left undone. */
  CRITICAL(2);

  private final int exitCode;

  Outcome(int exitCode) {
    this.exitCode = exitCode;
  }

  int exitCode() {
    return exitCode;
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  Outcome orWorse(Outcome other) {
    return compareTo(other) >= 0 ? this : other;
  }
}
