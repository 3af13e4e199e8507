package io.hdfstwin.namenode;

import static io.hdfstwin.namenode.ScriptedCluster.assertContains;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.common.Installation;
import io.hdfstwin.placement.PoolsFile;
import io.hdfstwin.testing.Await;
import io.hdfstwin.testing.ChildJvm;
import io.hdfstwin.testing.TwinCluster;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URL;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Collections;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.hdfs.DFSTestUtil;
import org.apache.hadoop.hdfs.protocol.AddErasureCodingPolicyResponse;
import org.apache.hadoop.hdfs.protocol.ECTopologyVerifierResult;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.server.namenode.FSEditLog;
import org.apache.hadoop.hdfs.server.namenode.NameNode;
import org.apache.hadoop.io.erasurecode.ECSchema;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** What a NameNode refuses, with the reason, and what it shows of itself. */
public class AdmissionIT {
  @Rule
  public final ScriptedCluster cluster = new ScriptedCluster();
  @Rule
  public final TemporaryFolder folder = new TemporaryFolder();

  private static ErasureCodingPolicy policy(String codec, int data, int parity, int cellKib) {
    return new ErasureCodingPolicy(new ECSchema(codec, data, parity), cellKib * 1024);
  }

  @Test
  public void anUnworkablePolicyIsRefusedAndTheOthersAreAdded() throws Exception {
    AddErasureCodingPolicyResponse[] responses = cluster.start().base().fs()
        .addErasureCodingPolicies(new ErasureCodingPolicy[] {policy("twin", 6, 3, 64),
            policy("twin", 6, 8, 768), policy("twin", 6, 8, 64), policy("rs", 6, 3, 768)});
    assertContains(responses[0].getErrorMsg(), "at least 6 parity units");
    assertContains(responses[1].getErrorMsg(), "power of two");
    assertTrue(responses[2].isSucceed());
    assertTrue(responses[3].isSucceed());
  }

  @Test
  public void anUnworkablePolicyFromBeforeTheInstallIsReplayedButTakesNoData() throws Exception {
    cluster.start();
    Method logAdd = FSEditLog.class.getDeclaredMethod(
        "logAddErasureCodingPolicy", ErasureCodingPolicy.class, boolean.class);
    logAdd.setAccessible(true);
    logAdd.invoke(cluster.nameNode().getFSImage().getEditLog(), policy("twin", 6, 3, 64), false);
    cluster.nameNode().getFSImage().getEditLog().logSync();
    cluster.base().cluster().restartNameNode(true);
    cluster.add("/rack0", 5, StorageType.DISK);
    cluster.add("/rack1", 5, StorageType.DISK);
    cluster.add("/rack2", 5, StorageType.DISK);
    cluster.rpc().enableErasureCodingPolicy("TWIN-6-3-64k");
    cluster.rpc().setErasureCodingPolicy("/", "TWIN-6-3-64k");
    assertContains(assertThrows(IOException.class, () -> cluster.open("/file", 1, null, null, null))
        .getMessage(), "/file", "at least 6 parity units");
    assertContains(cluster.fsck("/", "-openforwrite"), "is HEALTHY");
    assertContains(cluster.rpc().getECTopologyResultForPolicies("TWIN-6-3-64k").getResultMessage(),
        "at least 6 parity units");
  }

  @Test
  public void aWriteNeedsOneFeasibleTypeAndIsCompletedWhenNodesCome() throws Exception {
    cluster.start(5);
    assertContains(assertThrows(IOException.class, cluster::write).getMessage(),
        "could not be made readable", "at least 6 DataNodes and only 5");
    cluster.add("/rack0", 3, StorageType.DISK);
    ScriptedGroup group = cluster.write();
    assertEquals(8, group.targets.size());
    assertEquals("[]", Order.summary(cluster.round()));
    cluster.add("/rack1", 7, StorageType.DISK);
    cluster.awaitQueues();
    cluster.settle();
    group.assertWholeAndApart();
  }

  @Test
  public void verifyClusterSetupKnowsWhetherTheRacksCanBeSplit() throws Exception {
    String policy = cluster.start(5, 5, 5).base().policy(ScriptedCluster.TWIN).getName();
    assertTrue(cluster.rpc().getECTopologyResultForPolicies("RS-6-3-1024k").isSupported());
    ECTopologyVerifierResult result = cluster.base().fs().getECTopologyResultForPolicies();
    assertFalse(result.isSupported());
    assertContains(result.getResultMessage(), policy, "add 2");
    cluster.add("/rack2", 2, StorageType.DISK);
    assertTrue(cluster.base().fs().getECTopologyResultForPolicies().isSupported());
  }

  @Test
  public void metricsAndTheRuleAreInJmxAndPrometheus() throws Exception {
    cluster.with("hadoop.prometheus.endpoint.enabled", true).start(7, 7).write().lose(0, 1, 7);
    Await.until("the gauge is published", () -> {
      DefaultMetricsSystem.instance().publishMetricsNow();
      return Pattern.compile("twin_name_node_groups_at_risk\\{[^}]*backend=[^}]*} 1\n")
          .matcher(page("/prom")).find();
    });
    assertContains(page("/jmx?qry=Hadoop:service=NameNode,name=Twin*"),
        "\"tag.Version\" : \"" + Installation.version(), "\"GroupsUnreadable\" : 0",
        "\"RepairsScheduledCrossType\" : 0", "\"MultiRack\" : true", "\"Pools\" : \"\"");
  }

  private String page(String path) throws IOException {
    return DFSTestUtil.urlGet(new URL(cluster.base().cluster().getHttpUri(0) + path));
  }

  @Test
  public void aNameNodeDoesNotStartWithABadPoolsFile() throws Exception {
    File pools = folder.newFile();
    Files.write(pools.toPath(), Arrays.asList("/rack0 0", "/rack1 one"));
    assertContains(assertThrows(IllegalArgumentException.class,
        () -> cluster.with(PoolsFile.KEY, pools).start()).getMessage(), pools.getPath(), "line 2");
  }

  @Test
  public void aNameNodeDoesNotStartWithoutTheAgent() throws Exception {
    try (ChildJvm nameNode = new ChildJvm(Collections.emptyList(),
        new File(TwinCluster.ROOT, "conf"), NameNode.class, "-Dfs.defaultFS=hdfs://127.0.0.1:0",
        "-Ddfs.namenode.http-address=127.0.0.1:0",
        "-Ddfs.namenode.name.dir=" + folder.newFolder().toURI())) {
      assertEquals(1, nameNode.awaitExit());
      assertContains(nameNode.text(), "NameNode is configured for hdfs-twin but runs without");
    }
  }
}
