package io.hdfstwin.cli.batch;

import com.fasterxml.jackson.databind.JsonNode;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.hdfs.util.DataTransferThrottler;
import org.jspecify.annotations.Nullable;

/** What a {@link FileWorker} gets from its process. */
@InterfaceAudience.Private
public final class WorkContext {
  /** The worker's own client, which has the twin reader whatever the site files say. */
  public final DistributedFileSystem hdfs;
  /** The command's options. */
  public final JsonNode settings;
  /** Whether it runs in a task, where another attempt may be at the same files. */
  public final boolean inTask;
  /** This process's {@code -threads}. */
  public final int threads;
  private final @Nullable DataTransferThrottler throttler;

  public WorkContext(DistributedFileSystem hdfs, JsonNode settings, boolean inTask, int threads,
      @Nullable DataTransferThrottler throttler) {
    this.hdfs = hdfs;
    this.settings = settings;
    this.inTask = inTask;
    this.threads = threads;
    this.throttler = throttler;
  }

  /** Waits until this process's part of {@code -bandwidth} allows that many more bytes. */
  public void throttle(long bytes) {
    if (throttler != null) {
      throttler.throttle(bytes);
    }
  }
}
