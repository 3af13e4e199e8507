package io.hdfstwin.placement;

import static io.hdfstwin.namenode.ScriptedCluster.assertContains;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertSame;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.protocol.DatanodeID;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** The pools file: what it may look like, what it means, and what an error does. */
public class PoolsTest {
  private static final String PLAIN = "/room1 0\n/room2 1\ndn7.example.com 1\n";

  @Rule
  public final TemporaryFolder folder = new TemporaryFolder();

  private static DatanodeInfo node(String host, String ip, int port, String rack) {
    return new DatanodeInfo.DatanodeInfoBuilder()
        .setNodeID(new DatanodeID(ip, host, host + port, port, 0, 0, 0))
        .setNetworkLocation(rack).build();
  }

  private PoolsFile load(byte[] bytes) throws IOException {
    Configuration conf = new Configuration(false);
    conf.set(PoolsFile.KEY, Files.write(folder.newFile().toPath(), bytes).toString());
    return new PoolsFile(conf);
  }

  @Test
  public void theMostExactNameWins() {
    Pools pools = Pools.parse("/room1 0\n/room1/rack2/ 1\nDN7 1\n10.0.0.8 1\ndn7:9867 0");
    assertEquals(0, pools.typeOf(node("dn1", "10.0.0.1", 9866, "/Room1/rack1")));
    assertEquals(1, pools.typeOf(node("dn2", "10.0.0.2", 9866, "/room1/rack2")));
    assertEquals(1, pools.typeOf(node("dn7", "10.0.0.7", 9866, "/room1/rack1")));
    assertEquals(0, pools.typeOf(node("dn7", "10.0.0.7", 9867, "/room1/rack2")));
    assertEquals(1, pools.typeOf(node("dn8", "10.0.0.8", 9866, "/room1/rack1")));
    assertEquals(Pools.NONE, pools.typeOf(node("dn9", "10.0.0.9", 9866, "/room10/rack1")));
    assertEquals("A node that has moved is looked up again",
        1, pools.typeOf(node("dn1", "10.0.0.1", 9866, "/room1/rack2")));
    assertEquals(0, Pools.parse("/ 0\ndn7 1").typeOf(node("dn1", "10.0.0.1", 9866, "/any")));
    assertEquals(pools.toString(), Pools.parse(pools.toString()).toString());
  }

  @Test
  public void theFileMayBeSavedAndTypedInManyWays() throws IOException {
    String commented = "# Salle n\u00b01\r\n\r\n  /ROOM1\tType 0 # old\r\n/room2 = TYPE1\r\n"
        + "DN7.Example.com\u00a01\r\n/room1 0";
    for (byte[] bytes : new byte[][] {
        commented.getBytes(StandardCharsets.UTF_8),
        ("\ufeff" + PLAIN).getBytes(StandardCharsets.UTF_8),
        ("\ufeff" + commented).getBytes(StandardCharsets.UTF_16LE),
        commented.getBytes(StandardCharsets.UTF_16),
        ("# n\u00b01\n" + PLAIN).getBytes(StandardCharsets.ISO_8859_1),
        PLAIN.replace('\n', '\r').getBytes(StandardCharsets.UTF_8),
        "\"/room1\",\"0\"\n/room2;1;\n,\ndn7.example.com,1".getBytes(StandardCharsets.UTF_8)}) {
      assertEquals(PLAIN, load(bytes).pools().toString());
    }
    assertTrue(load("# none yet\n".getBytes(StandardCharsets.UTF_8)).pools().isEmpty());
  }

  @Test
  public void anErrorNamesItsLine() {
    for (String line : new String[] {"dn1", "dn1 2", "dn1 0 1", "dn1 10", "0 dn1", "rack/a 0",
        "dn* 0", "/ROOM1 1", "dn\u00001 0", "/r\ufffdck 0"}) {
      String message = assertThrows(line, IllegalArgumentException.class,
          () -> Pools.parse(PLAIN + "\r\n" + line)).getMessage();
      assertTrue(message, message.startsWith("line 5, "));
    }
    assertContains(assertThrows(IllegalArgumentException.class, () -> Pools.parse("/room1 0"))
        .getMessage(), "no line gives Type 1");
  }

  @Test
  public void onlyAValidFileThatHasStoppedChangingComesIntoForce() throws IOException {
    PoolsFile file = load(PLAIN.getBytes(StandardCharsets.UTF_8));
    Pools first = file.pools();
    rewrite(file, "# half written", 1);
    assertSame(first, file.pools());
    rewrite(file, "", 2);
    assertContains(file.error(), "it is empty");
    rewrite(file, "# a comment\n" + PLAIN, 2);
    assertSame(first, file.pools());

    rewrite(file, PLAIN + "dn8 2", 3);
    assertContains(file.error(), file.name(), "line 4");
    Files.delete(Paths.get(file.name()));
    file.poll();
    assertContains(file.error(), "cannot be read");
    assertSame(first, file.pools());

    rewrite(file, PLAIN + "dn8 0\n", 2);
    assertEquals(PLAIN + "dn8 0\n", file.pools().toString());
    assertEquals("", file.error());
    rewrite(file, "# no more pools", 2);
    assertTrue(file.pools().isEmpty());
  }

  private static void rewrite(PoolsFile file, String text, int polls) throws IOException {
    Files.write(Paths.get(file.name()), text.getBytes(StandardCharsets.UTF_8));
    for (int i = 0; i < polls; i++) {
      file.poll();
    }
  }
}
