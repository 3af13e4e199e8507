package io.hdfstwin.datanode;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.common.Installation;
import io.hdfstwin.testing.Await;
import io.hdfstwin.testing.Replica;
import io.hdfstwin.testing.StoredFile;
import io.hdfstwin.testing.TwinCluster;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.erasurecode.ErasureCodeNative;
import org.junit.After;
import org.junit.ClassRule;
import org.junit.Test;

/** Repair from end to end, as the NameNode orders it, with traffic counted at the sockets. */
public class RepairIT {
  private static final int MIB = 1 << 20;

  private static final TwinCluster CLUSTER = new TwinCluster(17);

  @ClassRule
  public static final Taps TAPS = new Taps(CLUSTER);

  @Test
  public void runsOnIsalWhereThatIsRequired() {
    assertEquals(ErasureCodeNative.isNativeCodeLoaded() ? "ISA-L" : "Java",
        Installation.backEnd(CLUSTER.conf()));
    assertTrue(ErasureCodeNative.getLoadingFailureReason(),
        ErasureCodeNative.isNativeCodeLoaded() || !Boolean.getBoolean("twin.requireNative"));
  }

  @Test
  public void everyIndexCostsOneBlockWhereReedSolomonCostsSix() throws Exception {
    // Data block 1 is a little over 8 MiB, while its last stripe is a whole cell wide.
    StoredFile twin = CLUSTER.write("TWIN-6-8-1024k", 49 * MIB + 100);
    for (int index = 0; index < 14; index++) {
      long disk = CLUSTER.twinCounter("BytesReadFromDisk");
      long length = CLUSTER.replica(twin, index).dataFile().length();
      double ratio = trafficToRepair(twin, index);
      double diskRatio = (CLUSTER.twinCounter("BytesReadFromDisk") - disk) / (double) length;
      System.out.printf("twin block %d: network %.5f, disk %.3f%n", index, ratio, diskRatio);
      assertTrue(index + ": " + ratio, ratio > 0.85 && ratio <= 1.01);
      assertTrue(index + ": " + diskRatio, diskRatio <= (index % 7 == 6 ? 6 : 1.01));
    }
    CLUSTER.assertWhole(twin);
    CLUSTER.assertReads(twin);
    double reedSolomon = trafficToRepair(CLUSTER.write("RS-6-3-1024k", 48 * MIB), 0);
    System.out.printf("RS block 0: network %.5f%n", reedSolomon);
    assertEquals("Six blocks and their checksums", 6.05, reedSolomon, 0.05);
  }

  private static double trafficToRepair(StoredFile file, int index) throws Exception {
    Replica lost = CLUSTER.replica(file, index);
    long length = lost.dataFile().length();
    long tasks = CLUSTER.stockCounter("EcReconstructionTasks");
    long read = CLUSTER.stockCounter("EcReconstructionBytesRead");
    long written = CLUSTER.stockCounter("EcReconstructionBytesWritten");
    TAPS.reset();
    lost.delete();
    Await.until("the repair ends", () -> CLUSTER.stockCounter("EcReconstructionTasks") > tasks);
    CLUSTER.awaitAllBlocks(file);
    long received = TAPS.sent();
    Await.until("the stock counters have it",
        () -> CLUSTER.stockCounter("EcReconstructionBytesWritten") == written + length);
    assertEquals(received, CLUSTER.stockCounter("EcReconstructionBytesRead") - read,
        received / 100.0);
    return received / (double) length;
  }

  @Test
  public void threeLostBlocksAreEachRebuiltAtOneBlockOfTraffic() throws Exception {
    StoredFile file = CLUSTER.write("TWIN-6-8-64k", 6 * MIB);
    long repairs = CLUSTER.twinCounter("RepairsCrossType");
    // Type 0 is left short, so block 9 has to wait for one of the other two.
    CLUSTER.loseAtOnce(file, 0, 6, 9);
    TAPS.reset();
    CLUSTER.resumeRepair();
    Await.until("all are rebuilt", () -> CLUSTER.twinCounter("RepairsCrossType") == repairs + 3);
    CLUSTER.assertWhole(file);
    assertEquals(3.0, TAPS.sent() / (double) MIB, 0.03);
  }

  @Test
  public void deadNodeIsMadeGoodUnderEveryShippedPolicy() throws Exception {
    List<StoredFile> files = new ArrayList<>();
    for (String policy : new String[] {"TWIN-6-10", "TWIN-6-8", "TWIN-3-5", "TWIN-XOR-6-8"}) {
      for (int length : new int[] {1, 5000, 100_003}) {
        files.add(CLUSTER.write(policy + "-4k", length, 8192));
      }
    }
    CLUSTER.kill(CLUSTER.holders(files.get(0), 0));
    try {
      for (StoredFile file : files) {
        CLUSTER.assertWhole(file);
        CLUSTER.assertReads(file);
      }
      Await.until("no transfer is counted any more", () -> CLUSTER.cluster().getDataNodes().stream()
          .allMatch(node -> node.getXmitsInProgress() == 0));
    } finally {
      CLUSTER.restartStopped();
    }
  }

  @After
  public void deleteFiles() throws Exception {
    for (FileStatus directory : CLUSTER.fs().listStatus(new Path("/"))) {
      CLUSTER.fs().delete(directory.getPath(), true);
    }
  }
}
