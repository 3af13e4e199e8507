package io.hdfstwin.faults;

import static org.junit.Assert.assertArrayEquals;

import io.hdfstwin.testing.StoredFile;
import io.hdfstwin.testing.TwinCluster;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.Path;

/**
 * Seeded rounds of faults amid writes and reads, with repair running. A round has three
 * faults, which every shipped policy survives. After it the cluster must heal, and every file and
 * internal block must equal the model. The seed fixes the faults, but not HDFS's own choices.
 */
public final class FaultRun {
  private static final int DATA_NODES = 20;
  private static final int FAULTS_PER_ROUND = 3;
  private static final int MOST_FILES = 8;
  private static final int CELL = 16 * 1024;
  private static final String[] POLICIES =
      {"TWIN-6-8-16k", "TWIN-6-8-16k", "TWIN-6-10-16k", "TWIN-3-5-16k", "TWIN-XOR-6-8-16k"};

  private final TwinCluster cluster;
  private final Random random;
  private final List<StoredFile> files = new ArrayList<>();
  private final Faults faults;

  private FaultRun(TwinCluster cluster, long seed) {
    this.cluster = cluster;
    this.random = new Random(seed);
    this.faults = new Faults(cluster, random);
  }

  /** Arguments: the number of faults and the seed. */
  public static void main(String[] arguments) throws Exception {
    int status = 1;
    try {
      System.out.println("Passed: "
          + run(Integer.parseInt(arguments[0]), Long.parseLong(arguments[1]), System.out));
      status = 0;
    } catch (Exception | AssertionError e) {
      e.printStackTrace();
    }
    System.exit(status);
  }

  /** Returns how often each kind of fault struck, or throws at the first wrong byte. */
  static Map<Faults.Kind, Integer> run(int count, long seed, PrintStream progress)
      throws Exception {
    try (TwinCluster cluster = new TwinCluster(DATA_NODES).onRacks(4)
        .with("dfs.namenode.safemode.extension", 0)
        // A restart breaks the client's connection to the NameNode.
        .with("dfs.client.retry.policy.enabled", true)
        .with("dfs.client.retry.policy.spec", "100,50")
        .with("dfs.namenode.invalidate.work.pct.per.iteration", 1)
        .with("dfs.namenode.reconstruction.pending.timeout-sec", 10).start()) {
      FaultRun run = new FaultRun(cluster, seed);
      run.files.add(cluster.write(POLICIES[0], 20 * CELL));
      for (int done = 0; done < count; ) {
        int round = Math.min(count - done, FAULTS_PER_ROUND);
        List<String> struck = run.round(round);
        done += round;
        progress.println(done + "/" + count + " " + struck);
      }
      return run.faults.counts();
    }
  }

  private List<String> round(int count) throws Exception {
    List<String> struck = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      StoredFile victim = files.get(random.nextInt(files.size()));
      Faults.Kind kind = faults.draw();
      Callable<Boolean> strike = () -> struck.add(faults.strike(kind, victim));
      if (kind == Faults.Kind.RESTART_NAMENODE) {
        strike.call();
      } else if (random.nextBoolean()) {
        writeAround(strike);
      } else {
        readAround(victim, strike);
      }
    }
    for (StoredFile file : files) {
      cluster.assertReads(file);
    }
    faults.heal(files);
    for (StoredFile file : files) {
      cluster.assertWhole(file);
    }
    while (files.size() > MOST_FILES) {
      cluster.fs().delete(files.remove(random.nextInt(files.size())).path, false);
    }
    return struck;
  }

  private void writeAround(Callable<?> strike) throws Exception {
    Path path = cluster.newPath(POLICIES[random.nextInt(POLICIES.length)]);
    int length = 1 + random.nextInt(random.nextInt(4) == 0 ? 3 * CELL : 100 * CELL);
    byte[] bytes = TwinCluster.randomBytes(random.nextLong(), length);
    int before = random.nextInt(length);
    try (OutputStream out = cluster.fs().create(path, false, 4096, (short) 1, 8 * CELL)) {
      out.write(bytes, 0, before);
      strike.call();
      out.write(bytes, before, length - before);
    }
    files.add(new StoredFile(path, cluster.fs().getErasureCodingPolicy(path), bytes));
  }

  private void readAround(StoredFile file, Callable<?> strike) throws Exception {
    byte[] bytes = new byte[file.bytes.length];
    int before = random.nextInt(bytes.length);
    try (FSDataInputStream in = cluster.fs().open(file.path)) {
      in.readFully(bytes, 0, before);
      strike.call();
      in.readFully(bytes, before, bytes.length - before);
      int start = random.nextInt(bytes.length);
      in.readFully(start, bytes, start, random.nextInt(bytes.length - start));
    }
    assertArrayEquals(file.toString(), file.bytes, bytes);
  }
}
