package io.hdfstwin.testing;

import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** Waits on conditions. */
public final class Await {
  private static final long LIMIT_NANOS =
      TimeUnit.SECONDS.toNanos(Long.getLong("twin.await.seconds", 90));
  private static final long POLL_MILLIS = 25;

  private Await() {
  }

  /** Returns once the condition holds, and fails the test if it never does. */
  public static void until(String what, Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      if (System.nanoTime() - start > LIMIT_NANOS) {
        throw new AssertionError("Timed out waiting until " + what);
      }
      Thread.sleep(POLL_MILLIS);
    }
  }
}
