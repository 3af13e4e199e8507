package io.hdfstwin.testing;

import static org.junit.Assert.assertTrue;

import java.io.File;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.minikdc.MiniKdc;
import org.apache.hadoop.security.UserGroupInformation;

/** A Kerberos realm on MiniKdc. Closing it turns this JVM's security off again. */
public final class Realm implements AutoCloseable {
  private final File directory;
  private final MiniKdc kdc;

  public Realm(File directory) throws Exception {
    this.directory = directory;
    kdc = new MiniKdc(MiniKdc.createConf(), directory);
    kdc.start();
  }

  /** Gives a cluster that has not started Kerberos and SASL privacy. */
  public void secure(TwinCluster cluster) throws Exception {
    File keytab = new File(directory, "hdfs.keytab");
    kdc.createPrincipal(keytab, "hdfs/localhost", "HTTP/localhost");
    cluster.with("hadoop.security.authentication", "kerberos")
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
  }

  @Override
  public void close() {
    kdc.stop();
    UserGroupInformation.reset();
    UserGroupInformation.setConfiguration(new Configuration());
  }
}
