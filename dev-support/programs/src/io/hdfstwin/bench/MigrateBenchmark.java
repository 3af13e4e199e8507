package io.hdfstwin.bench;

import io.hdfstwin.cli.TwinAdmin;
import io.hdfstwin.testing.TwinCluster;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Locale;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.tools.DistCp;
import org.apache.hadoop.util.Tool;
import org.apache.hadoop.util.ToolRunner;

/**
 * The throughput of migrate beside that of distcp, with as many workers and on the same files.
 * distcp runs in this JVM too, so it pays for no containers. Both check by composite CRC.
 */
public final class MigrateBenchmark {
  private static final String POLICY = "TWIN-6-8-1024k";
  private static final String WORKERS = "4";
  private static final int ROUNDS = 3;
  /** Enough that the compiler's work, which never quite ends, is a small part of a round. */
  private static final int TOTAL_MIB = 576;

  private MigrateBenchmark() {}

  public static void main(String[] args) throws Exception {
    try (TwinCluster cluster = new TwinCluster(14).start()) {
      Configuration conf = new Configuration(cluster.fs().getConf());
      // Hadoop's defaults, where the test cluster has quicker ones.
      conf.setInt("dfs.client.block.write.locateFollowingBlock.initial.delay.ms", 400);
      conf.setInt("dfs.client.block.write.locateFollowingBlock.retries", 5);
      conf.setBoolean("fs.hdfs.impl.disable.cache", true);
      conf.set("dfs.checksum.combine.mode", "COMPOSITE_CRC");
      conf.set("mapreduce.local.map.tasks.maximum", WORKERS);
      conf.setInt("mapreduce.client.completion.pollinterval", 20);
      conf.setInt("mapreduce.client.progressmonitor.pollinterval", 20);
      for (int fileMib : new int[] {48, 6}) {
        measure(cluster, conf, fileMib);
      }
    }
    System.exit(0);
  }

  private static void measure(TwinCluster cluster, Configuration conf, int fileMib)
      throws Exception {
    DistributedFileSystem fs = cluster.fs();
    Path source = new Path("/source");
    Path target = new Path("/target");
    byte[] bytes = TwinCluster.randomBytes(1, fileMib << 20);
    // Round 0 warms the JVM up.
    for (int round = 0; round <= ROUNDS; round++) {
      for (Path directory : Arrays.asList(source, target)) {
        fs.delete(directory, true);
        fs.mkdirs(directory);
        fs.setErasureCodingPolicy(directory, cluster.policy(POLICY).getName());
      }
      for (int file = 0; file < TOTAL_MIB / fileMib; file++) {
        try (OutputStream out =
            fs.createFile(new Path(source, "f" + file)).replicate()
                .syncBlock().build()) {
          out.write(bytes);
        }
      }
      double distcp = seconds(conf, new DistCp(conf, null),
          "-update", "-pugpt", "-m", WORKERS, "" + source, "" + target);
      double migrate = seconds(conf, new TwinAdmin(), "migrate", "-threads", WORKERS, "" + source);
      if (fs.getContentSummary(source).getSpaceConsumed()
          != fs.getContentSummary(target).getSpaceConsumed()) {
        throw new IllegalStateException("The two did not do the same work");
      }
      System.out.printf(Locale.ROOT,
          "%d MiB files, round %d: distcp %.1f MiB/s, migrate %.1f MiB/s, ratio %.2f%n", fileMib,
          round, TOTAL_MIB / distcp, TOTAL_MIB / migrate, distcp / migrate);
    }
  }

  private static double seconds(Configuration conf, Tool tool, String... words) throws Exception {
    // Or the syncs of one tool would wait for what the other has left in the page cache.
    new ProcessBuilder("sync").inheritIO().start().waitFor();
    long start = System.nanoTime();
    if (ToolRunner.run(new Configuration(conf), tool, words) != 0) {
      throw new IllegalStateException(String.join(" ", words) + " failed");
    }
    return (System.nanoTime() - start) / 1e9;
  }
}
