package io.hdfstwin.cli.batch;

import java.io.Closeable;
import java.io.IOException;
import org.apache.hadoop.classification.InterfaceAudience;

/**
 * What a command does with each file. A job makes one in each task, so the class needs a public
 * constructor that takes a {@link WorkContext}. Several threads call it at once, and a task that is
 * retried or speculated on gives it files that were worked on already.
 */
@InterfaceAudience.Private
public interface FileWorker extends Closeable {
  /** Reports trouble with the file as a finding. An exception ends the whole batch, or the task. */
  void process(WorkItem item, Results results) throws IOException;

  /** How many threads call it for each of {@link WorkContext#threads}. */
  default int callersPerThread() {
    return 1;
  }
}
