package io.hdfstwin.reader;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.util.Daemon;
import org.junit.Test;

/** The order in which the reads of a stripe start. */
public class ParallelReadsTest {
  private static final Executor THREADS = task -> new Daemon(task).start();
  private static final BitSet SIX = BitSet.valueOf(new long[] {0x3f});

  @Test
  public void withinTheirHeadStartReadsRunOneAfterAnother() throws Exception {
    Thread caller = Thread.currentThread();
    List<Integer> order = new CopyOnWriteArrayList<>();
    ParallelReads.run(THREADS, TimeUnit.HOURS.toMillis(1), SIX, index -> {
      // Or they might keep their order by chance.
      while (index < 5 && caller.getState() == Thread.State.RUNNABLE) {
        Thread.yield();
      }
      order.add(index);
    });
    assertThat(order).containsExactly(0, 1, 2, 3, 4, 5);
  }

  @Test(timeout = 60_000)
  public void silentHoldersAreWaitedForTogether() throws Exception {
    Phaser all = new Phaser(6);
    Map<Integer, IOException> failures = ParallelReads.run(THREADS, 1, SIX, index -> {
      all.arriveAndAwaitAdvance();
      throw new SocketTimeoutException();
    });
    assertThat(failures).hasSize(6);
  }
}
