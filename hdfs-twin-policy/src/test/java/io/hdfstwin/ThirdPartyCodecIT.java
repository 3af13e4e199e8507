package io.hdfstwin;

import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.code.ConstituentCode;
import io.hdfstwin.code.GeneratorMatrixCode;
import io.hdfstwin.code.Gf2;
import io.hdfstwin.code.TwinCode;
import io.hdfstwin.rawcoder.TwinCoderFactory;
import io.hdfstwin.testing.StoredFile;
import io.hdfstwin.testing.TwinCluster;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import org.apache.hadoop.hdfs.tools.DFSck;
import org.junit.After;
import org.junit.ClassRule;
import org.junit.Test;

/** A codec that the plugin knows nothing about, and in which k blocks of a type may not decode. */
public class ThirdPartyCodecIT {
  /** Each type stores a, b, c, a+b and b+c. Nodes {0, 1, 3}, for one, say nothing of c. */
  public static final class PairsCodec extends TwinCoderFactory {
    public PairsCodec() {
      super("pairs");
    }

    @Override
    protected TwinCode createCode(int dataUnits, int parityUnits) {
      ConstituentCode code =
          GeneratorMatrixCode.systematic(Gf2.INSTANCE, new int[] {1, 1, 0}, new int[] {0, 1, 1});
      return new TwinCode(code, code);
    }
  }

  @ClassRule
  public static final TwinCluster CLUSTER = new TwinCluster(10);

  private static String fsck(StoredFile file) throws Exception {
    ByteArrayOutputStream output = new ByteArrayOutputStream();
    new DFSck(CLUSTER.conf(), new PrintStream(output, true, "UTF-8"))
        .run(new String[] {file.path.toString()});
    return output.toString("UTF-8");
  }

  @After
  public void resumeRepair() {
    CLUSTER.resumeRepair();
  }

  @Test
  public void isReadAndRepairedFromTheOnlyTypeThatHasFullRank() throws Exception {
    StoredFile file = CLUSTER.write("PAIRS-3-7-4k", 50_001);
    byte[][] blocks = new byte[10][];
    for (int index = 0; index < 10; index++) {
      blocks[index] = CLUSTER.replica(file, index).bytes();
    }
    assertEquals((byte) (file.bytes[0] ^ file.bytes[4096]), blocks[3][0]);
    assertEquals((byte) (file.bytes[1365] ^ file.bytes[2730]), blocks[9][0]);
    CLUSTER.loseAtOnce(file, 2, 4, 5, 6);
    CLUSTER.assertReads(file);
    assertTrue(fsck(file), fsck(file).contains("is HEALTHY"));
    CLUSTER.resumeRepair();
    CLUSTER.awaitAllBlocks(file);
    for (int index = 0; index < 10; index++) {
      assertArrayEquals("Block " + index, blocks[index], CLUSTER.replica(file, index).bytes());
    }
    assertEquals(0, CLUSTER.twinCounter("RepairsSameType"));
  }

  @Test
  public void threeBlocksOfEachTypeWithoutFullRankAreMissing() throws Exception {
    StoredFile file = CLUSTER.write("PAIRS-3-7-4k", 50_001);
    CLUSTER.loseAtOnce(file, 2, 4, 7, 9);
    assertTrue(fsck(file), fsck(file).contains("is CORRUPT"));
    String message = assertThrows(IOException.class, () -> CLUSTER.assertReads(file)).getMessage();
    assertTrue(message, message.contains("no feasible set"));
  }
}
