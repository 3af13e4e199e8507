package io.hdfstwin.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.common.Installation;
import io.hdfstwin.gateway.StockJob;
import io.hdfstwin.gateway.StockProcess;
import io.hdfstwin.plainview.StockClients;
import io.hdfstwin.testing.Extended;
import io.hdfstwin.testing.SmallYarn;
import io.hdfstwin.testing.StoredFile;
import io.hdfstwin.testing.TwinCluster;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.apache.commons.lang3.StringUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DFSTestUtil;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.namenode.sps.Context;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.SequenceFile;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.input.MultipleInputs;
import org.apache.hadoop.mapreduce.lib.input.SequenceFileInputFormat;
import org.apache.hadoop.mapreduce.lib.input.TextInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.apache.hadoop.mapreduce.lib.reduce.LongSumReducer;
import org.apache.hadoop.mapreduce.v2.MiniMRYarnCluster;
import org.apache.hadoop.tools.DistCp;
import org.apache.hadoop.util.ToolRunner;
import org.junit.After;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.ClassRule;
import org.junit.Rule;
import org.junit.Test;
import org.junit.experimental.categories.Category;
import org.junit.rules.TemporaryFolder;

/** MapReduce and distcp on YARN, in JVMs that have the jar but no agent, or not even the jar. */
@Category(Extended.class)
public class JobsIT {
  @ClassRule
  public static final TwinCluster CLUSTER =
      new TwinCluster(14).with("dfs.checksum.combine.mode", "COMPOSITE_CRC")
          .with(StockClients.ENABLED_KEY, true);

  private static final String POLICY = "TWIN-6-8-64k";
  private static final int LINES = 60_000;
  private static MiniMRYarnCluster yarn;

  @Rule
  public final TemporaryFolder folder = new TemporaryFolder();

  /** Counts lines by their text, and fails in a JVM that has the agent. */
  public static final class LineMapper extends Mapper<LongWritable, Text, Text, LongWritable> {
    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      if (Installation.isAgentLoaded()) {
        throw new IOException("This task was meant to run without the agent");
      }
      context.write(line, new LongWritable(1));
    }
  }

  @BeforeClass
  public static void startYarn() {
    Configuration conf = new Configuration(CLUSTER.conf());
    conf.setInt("mapreduce.client.completion.pollinterval", 200);
    conf.setInt("mapreduce.task.io.sort.mb", 16);
    conf.setInt("mapreduce.map.maxattempts", 1);
    conf.setInt("mapreduce.reduce.maxattempts", 1);
    conf.setBoolean("mapreduce.map.speculative", false);
    yarn = SmallYarn.start(JobsIT.class, conf);
  }

  @AfterClass
  public static void stopYarn() {
    yarn.stop();
  }

  @After
  public void restartDataNodes() throws Exception {
    CLUSTER.restartStopped();
  }

  @Test
  public void jobGivesTheSameResultAsOnReplicatedInput() throws Exception {
    FileSystem fs = CLUSTER.fs();
    Path text = new Path("/replicated/text");
    Path sequence = new Path("/replicated/sequence");
    writeInput(text, sequence);
    byte[] expected = run(text, sequence, new Path("/replicated/output"));

    StoredFile twinText = store(DFSTestUtil.readFileAsBytes(fs, text));
    StoredFile twinSequence;
    List<DataNode> shared;
    do {
      // Placement varies, so this soon finds three nodes that hold data of both files.
      twinSequence = store(DFSTestUtil.readFileAsBytes(fs, sequence));
      shared = new ArrayList<>(Arrays.asList(CLUSTER.holders(twinText, 0, 1, 2, 3, 4, 5)));
      shared.retainAll(Arrays.asList(CLUSTER.holders(twinSequence, 0, 1, 2, 3, 4, 5)));
    } while (shared.size() < 3);

    Path output = CLUSTER.newPath(POLICY);
    assertThat(run(twinText.path, twinSequence.path, output)).isEqualTo(expected);
    CLUSTER.assertWhole(
        new StoredFile(new Path(output, "part-r-00000"), twinText.policy, expected));

    CLUSTER.kill(shared.subList(0, 3).toArray(new DataNode[0]));
    assertThat(run(twinText.path, twinSequence.path, CLUSTER.newPath(POLICY))).isEqualTo(expected);
  }

  @Test
  public void distcpInAndOutPassesItsChecksumComparison() throws Exception {
    FileSystem fs = CLUSTER.fs();
    Path original = new Path("/original");
    StoredFile copy = new StoredFile(
        CLUSTER.newPath(POLICY), CLUSTER.policy(POLICY), TwinCluster.randomBytes(1, 2_000_003));
    DFSTestUtil.writeFile(fs, original, copy.bytes);
    distcp(original, copy.path);
    assertEquals(POLICY, CLUSTER.fs().getErasureCodingPolicy(copy.path).getName());
    CLUSTER.assertWhole(copy);

    CLUSTER.kill(CLUSTER.holders(copy, 0, 1, 2));
    Path back = new Path("/back");
    distcp(copy.path, back);
    assertThat(DFSTestUtil.readFileAsBytes(fs, back)).isEqualTo(copy.bytes);
    assertThat(fs.getFileChecksum(copy.path)).isNotNull().isEqualTo(fs.getFileChecksum(original));
  }

  @Test
  public void jobAndDistcpRunWithoutTheJar() throws Exception {
    FileSystem fs = CLUSTER.fs();
    StoredFile input =
        store(StringUtils.repeat("one two two\n", 90_000).getBytes(StandardCharsets.UTF_8));
    CLUSTER.stop(CLUSTER.holders(input, 0, 1, 8));

    Path output = CLUSTER.newPath(POLICY);
    String hints = runWithoutTheJar(StockJob.class, input.path, output);
    assertThat(hints.split("\n")).filteredOn(line -> line.startsWith("hosts")).hasSize(2)
        .allMatch(line -> line.contains(CLUSTER.cluster().getDataNodes().get(0)
            .getDatanodeHostname()));
    Path counts = new Path(output, "part-r-00000");
    assertEquals("one\t90000\ntwo\t180000\n", DFSTestUtil.readFile(fs, counts));
    assertFalse(fs.getFileStatus(counts).isErasureCoded());

    Path copy = CLUSTER.newPath(POLICY);
    runWithoutTheJar(DistCp.class, input.path, copy);
    assertThat(DFSTestUtil.readFileAsBytes(fs, copy)).isEqualTo(input.bytes);
    assertFalse(fs.getFileStatus(copy).isErasureCoded());
  }

  /** On a mini cluster, a job's containers get the class path of the JVM that submits it. */
  private String runWithoutTheJar(Class<?> main, Path source, Path target) throws Exception {
    Configuration conf = new Configuration(yarn.getConfig());
    conf.unset("fs.hdfs.impl");
    conf.unset("fs.AbstractFileSystem.hdfs.impl");
    conf.setBoolean("mapreduce.job.ubertask.enable", true);
    conf.setInt("mapreduce.map.memory.mb", 512);
    conf.setInt("mapreduce.reduce.memory.mb", 512);
    File settings = new File(folder.getRoot(), "job.xml");
    try (OutputStream out = Files.newOutputStream(settings.toPath())) {
      conf.writeXml(out);
    }
    try (StockProcess driver = StockProcess.java(StockProcess.ownHadoop(), main.getName(),
        "-conf", settings.getPath(), source.toString(), target.toString())) {
      return driver.finish(0);
    }
  }

  private static void distcp(Path source, Path target) throws Exception {
    Configuration conf = new Configuration(yarn.getConfig());
    assertEquals(0, ToolRunner.run(
        conf, new DistCp(conf, null), new String[] {source.toString(), target.toString()}));
  }

  private static void writeInput(Path text, Path sequence) throws IOException {
    Random random = new Random(1);
    StringBuilder lines = new StringBuilder();
    try (SequenceFile.Writer records = SequenceFile.createWriter(CLUSTER.conf(),
        SequenceFile.Writer.file(sequence), SequenceFile.Writer.keyClass(LongWritable.class),
        SequenceFile.Writer.valueClass(Text.class),
        SequenceFile.Writer.compression(SequenceFile.CompressionType.NONE))) {
      for (int line = 0; line < LINES; line++) {
        lines.append("the number ").append(random.nextInt(LINES)).append('\n');
        records.append(new LongWritable(line), new Text("the number " + random.nextInt(LINES)));
      }
    }
    DFSTestUtil.writeFile(CLUSTER.fs(), text, lines.toString().getBytes(StandardCharsets.UTF_8));
  }

  private static StoredFile store(byte[] bytes) throws Exception {
    StoredFile file = new StoredFile(CLUSTER.newPath(POLICY), CLUSTER.policy(POLICY), bytes);
    DFSTestUtil.writeFile(CLUSTER.fs(), file.path, bytes);
    CLUSTER.awaitAllBlocks(file);
    return file;
  }

  /** Runs the job, with a split that starts in the middle of each file, and returns its output. */
  private static byte[] run(Path text, Path sequence, Path output) throws Exception {
    Job job = Job.getInstance(yarn.getConfig());
    MultipleInputs.addInputPath(job, text, TextInputFormat.class, LineMapper.class);
    MultipleInputs.addInputPath(job, sequence, SequenceFileInputFormat.class, LineMapper.class);
    FileInputFormat.setMaxInputSplitSize(job, 900_001);
    job.setReducerClass(LongSumReducer.class);
    job.setOutputKeyClass(Text.class);
    job.setOutputValueClass(LongWritable.class);
    FileOutputFormat.setOutputPath(job, output);
    boolean succeeded = job.waitForCompletion(false);
    assertTrue(job.getStatus().getFailureInfo(), succeeded);
    assertEquals(
        2 * LINES, job.getCounters().findCounter(TaskCounter.MAP_INPUT_RECORDS).getValue());
    return DFSTestUtil.readFileAsBytes(CLUSTER.fs(), new Path(output, "part-r-00000"));
  }
}
