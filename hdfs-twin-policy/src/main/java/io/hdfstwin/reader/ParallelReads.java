package io.hdfstwin.reader;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Runs one task for each block index, side by side. It never returns, nor throws, while a task is
 * still running, so a late answer cannot reach a buffer that has been put to another use.
 */
final class ParallelReads {
  /** The work for one block index. */
  interface Task {
    void run(int index) throws IOException;
  }

  private ParallelReads() {}

  /**
   * Runs the tasks, the last of them on the calling thread.
   *
   * @param headStartMillis how long each may take before the next one starts
   * @return the failures, by block index
   * @throws InterruptedIOException if the calling thread is interrupted; its flag stays set
   */
  static Map<Integer, IOException> run(
      Executor pool, long headStartMillis, BitSet indices, Task task)
      throws InterruptedIOException {
    List<Job> jobs = new ArrayList<>();
    indices.stream().forEach(index -> jobs.add(new Job(index, task)));
    for (Job job : jobs) {
      start(job.index == indices.length() - 1 ? Runnable::run : pool, job);
      if (headStartMillis > 0) {
        giveHeadStart(job, headStartMillis);
      }
    }
    if (await(jobs)) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while reading");
    }
    Map<Integer, IOException> failures = new TreeMap<>();
    for (Job job : jobs) {
      Throwable failure = job.failure;
      if (failure instanceof Error) {
        throw (Error) failure;
      } else if (failure instanceof IOException) {
        failures.put(job.index, (IOException) failure);
      } else if (failure != null) {
        // Hadoop's packet parser answers some garbage with unchecked exceptions.
        failures.put(job.index, new IOException(failure));
      }
    }
    return failures;
  }

  private static void start(Executor executor, Job job) {
    try {
      executor.execute(job);
    } catch (RejectedExecutionException e) {
      job.run();
    }
  }

  private static void giveHeadStart(Job job, long millis) {
    try {
      job.finished.await(millis, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Waits for every job, and tells whether the wait was interrupted. */
  private static boolean await(List<Job> jobs) {
    boolean interrupted = false;
    while (true) {
      try {
        for (Job job : jobs) {
          job.finished.await();
        }
        return interrupted;
      } catch (InterruptedException e) {
        interrupted = true;
        jobs.forEach(Job::cancel);
      }
    }
  }

  /** A task that can be cancelled, and that counts down only when it has really stopped. */
  private static final class Job implements Runnable {
    private final int index;
    private final Task task;
    private final CountDownLatch finished = new CountDownLatch(1);
    private @Nullable Thread runner;
    private boolean cancelled;
    private @Nullable Throwable failure;

    Job(int index, Task task) {
      this.index = index;
      this.task = task;
    }

    @Override
    public void run() {
      try {
        if (claim()) {
          task.run(index);
        }
      } catch (IOException | RuntimeException | Error e) {
        failure = e;
      } finally {
        release();
        finished.countDown();
      }
    }

    private synchronized boolean claim() {
      runner = Thread.currentThread();
      return !cancelled;
    }

    private synchronized void release() {
      runner = null;
    }

    synchronized void cancel() {
      cancelled = true;
      if (runner != null) {
        runner.interrupt();
      }
    }
  }
}
