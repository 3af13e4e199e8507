package io.hdfstwin.gateway;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.client.Reads;
import io.hdfstwin.plainview.StockClients;
import io.hdfstwin.testing.Extended;
import io.hdfstwin.testing.Realm;
import io.hdfstwin.testing.StoredFile;
import io.hdfstwin.testing.TwinCluster;
import java.io.File;
import java.io.IOException;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileChecksum;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DFSTestUtil;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.security.token.block.BlockTokenIdentifier;
import org.apache.hadoop.hdfs.security.token.block.BlockTokenSecretManager;
import org.apache.hadoop.hdfs.security.token.block.InvalidBlockTokenException;
import org.apache.hadoop.security.token.Token;
import org.junit.Rule;
import org.junit.Test;
import org.junit.experimental.categories.Category;
import org.junit.rules.TemporaryFolder;

/** Gateway reads on clusters with block tokens, that protect their data transfers. */
@Category(Extended.class)
public class SecureGatewayIT {
  private static final String POLICY = "TWIN-3-5-64k";

  @Rule
  public final TemporaryFolder folder = new TemporaryFolder();

  private static TwinCluster secured() {
    return new TwinCluster(8).with(StockClients.ENABLED_KEY, true)
        .with("dfs.block.access.token.enable", true);
  }

  private static void assertGuarded(TwinCluster cluster) throws Exception {
    StoredFile file = cluster.write(POLICY, 500_001, 128 * 1024);
    try (StockFileSystem stock = new StockFileSystem(cluster, "dfs.client.read.prefetch.size", 2)) {
      BadTickets.assertRefused(cluster, stock, file, cluster.write(POLICY, 1000));
      try (FSDataInputStream in = stock.open(file.path)) {
        Reads.assertAt(file.bytes, in, 480_000, 1);
      }
      FileChecksum checksum = cluster.fs().getFileChecksum(file.path);
      cluster.stop(cluster.holders(file, 0, 1, 4));
      Reads.assertEveryWay(file.bytes, stock.open(file.path));
      assertEquals(checksum, stock.getFileChecksum(file.path));
    }
  }

  @Test
  public void underWireEncryptionAndInAnEncryptionZone() throws Exception {
    String keys = "jceks://file" + new File(folder.getRoot(), "keys.jks");
    try (TwinCluster cluster = secured().with("dfs.encrypt.data.transfer", true)
        .with("dfs.encrypt.data.transfer.cipher.suites", "AES/CTR/NoPadding")
        .with("dfs.block.access.token.protobuf.enable", true)
        .with("hadoop.security.key.provider.path", keys).start()) {
      DFSTestUtil.createKey("key", cluster.cluster(), cluster.conf());
      Path zone = cluster.newPath("TWIN-3-5-16k").getParent();
      cluster.fs().createEncryptionZone(zone, "key");
      StoredFile secret = cluster.write("TWIN-3-5-16k", 300_001);
      try (StockFileSystem stock = new StockFileSystem(cluster)) {
        assertTrue(stock.getFileStatus(secret.path).isEncrypted());
        stock.assertReads(secret);
        assertGoodTicketNeedsItsToken(cluster, stock, secret);
        assertGuarded(cluster);
        try (FSDataInputStream in = stock.open(stock.getPathHandle(
            stock.getFileStatus(secret.path), Options.HandleOpt.exact()))) {
          Reads.assertAt(secret.bytes, in, 70_001, 200_000);
        }
      }
    }
  }

  private static void assertGoodTicketNeedsItsToken(
      TwinCluster cluster, StockFileSystem stock, StoredFile file) throws IOException {
    LocatedBlock block = stock.firstBlock(file);
    Token<BlockTokenIdentifier> another = new Token<>(cluster.group(file).getBlockTokens()[0]);
    another.setService(block.getBlockToken().getService());
    assertThatThrownBy(() -> RawRead.head(stock.getClient(), block, another, 1))
        .isInstanceOf(InvalidBlockTokenException.class).hasMessageContaining("doesn't apply");

    BlockTokenSecretManager keys =
        cluster.cluster().getNamesystem().getBlockManager().getBlockTokenSecretManager();
    keys.setTokenLifetime(-1);
    try (FSDataInputStream in = stock.open(file.path)) {
      LocatedBlock old = stock.firstBlock(file);
      keys.setTokenLifetime(600_000);
      assertThatThrownBy(() -> RawRead.head(stock.getClient(), old, old.getBlockToken(), 1))
          .isInstanceOf(InvalidBlockTokenException.class).hasMessageContaining("expired");
      // A stream gets a new ticket by itself.
      Reads.assertNext(file.bytes, in, file.bytes.length);
    }
  }

  @Test
  public void underKerberosAndSaslPrivacy() throws Exception {
    try (Realm realm = new Realm(folder.newFolder()); TwinCluster cluster = secured()) {
      realm.secure(cluster);
      assertGuarded(cluster.start());
    }
  }
}
