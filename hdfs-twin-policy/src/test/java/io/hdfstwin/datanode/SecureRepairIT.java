package io.hdfstwin.datanode;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.testing.StoredFile;
import io.hdfstwin.testing.TwinCluster;
import java.io.File;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.minikdc.MiniKdc;
import org.apache.hadoop.security.UserGroupInformation;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Repair and degraded reads on a cluster that protects its data transfers. */
public class SecureRepairIT {
  @Rule
  public final TemporaryFolder folder = new TemporaryFolder();

  private static void assertRepairs(TwinCluster secured) throws Exception {
    try (TwinCluster cluster = secured.with("dfs.block.access.token.enable", true).start()) {
      StoredFile file = cluster.write("TWIN-3-5-64k", 1_000_001);
      for (int index : new int[] {0, 7}) {
        new RepairOrder(cluster, file, index).assertRebuilds();
      }
      assertEquals(2, cluster.twinCounter("RepairsCrossType"));
      assertEquals(0, cluster.twinCounter(Fallback.NO_AGENT.metric));
      new RepairOrder(cluster, file, 1).without(4, 5).assertRebuilds();
      cluster.stop(cluster.holders(file, 0, 1));
      cluster.assertReads(file);
    }
  }

  @Test
  public void underWireEncryption() throws Exception {
    assertRepairs(RepairOrder.idleCluster(9).with("dfs.encrypt.data.transfer", true)
        .with("dfs.block.access.token.protobuf.enable", true)
        .with("dfs.encrypt.data.transfer.cipher.suites", "AES/CTR/NoPadding"));
  }

  @Test
  public void underKerberosAndSaslPrivacy() throws Exception {
    MiniKdc kdc = new MiniKdc(MiniKdc.createConf(), folder.newFolder());
    kdc.start();
    try {
      File keytab = new File(folder.getRoot(), "hdfs.keytab");
      kdc.createPrincipal(keytab, "hdfs/localhost", "HTTP/localhost");
      TwinCluster cluster = RepairOrder.idleCluster(9)
          .with("hadoop.security.authentication", "kerberos")
          .with("hadoop.security.auth_to_local", "RULE:[2:$1] RULE:[1:$1]")
          .with("dfs.data.transfer.protection", "privacy")
          .with("dfs.web.authentication.kerberos.principal", "HTTP/localhost@" + kdc.getRealm())
          // In place of HTTPS for the web pages, which play no part here.
          .with("ignore.secure.ports.for.testing", true);
      for (String daemon : new String[] {"dfs.namenode.", "dfs.datanode."}) {
        cluster.with(daemon + "kerberos.principal", "hdfs/localhost@" + kdc.getRealm())
            .with(daemon + "keytab.file", keytab);
      }
      UserGroupInformation.setConfiguration(cluster.conf());
      assertTrue(UserGroupInformation.isSecurityEnabled());
      assertRepairs(cluster);
    } finally {
      kdc.stop();
      UserGroupInformation.reset();
      UserGroupInformation.setConfiguration(new Configuration());
    }
  }
}
