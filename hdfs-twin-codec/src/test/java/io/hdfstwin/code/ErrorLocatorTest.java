package io.hdfstwin.code;

import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;

import io.hdfstwin.code.Verdict.Outcome;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import org.junit.After;
import org.junit.Test;

/** With an MDS code, k + 1 nodes notice a liar and k + 2t name t of them. */
public class ErrorLocatorTest {
  private static final int K = 3;
  private static final int N = 8;

  private final TwinCode code = new TwinCode(new ReedSolomonCode(K, N), new ReedSolomonCode(K, N));
  private final Stripe stripe = new Stripe(code, 3 * K + 1);
  private final ErrorLocator locator =
      new ErrorLocator(code.constituent(0), stripe.coder.constituent(0));

  @After
  public void close() {
    stripe.close();
  }

  @Test
  public void everySetOfNodesAndLiarsWithinTheBoundsGetsTheRightVerdict() {
    for (int present = 0; present < 1 << N; present++) {
      int spares = Integer.bitCount(present) - K;
      for (int lying = 0; lying < 1 << N && spares >= 0; lying++) {
        int lies = Integer.bitCount(lying);
        if ((lying & ~present) != 0 || lies > spares - spares / 2) {
          continue;
        }
        BitSet liars = BitSet.valueOf(new long[] {lying});
        ByteBuffer[] nodes = Arrays.copyOf(stripe.cellsOf(BitSet.valueOf(new long[] {present})), N);
        liars.stream().forEach(node -> nodes[node] = stripe.falsified(nodes[node]));
        Verdict verdict = locator.locate(nodes);
        Outcome honest = spares == 0 ? Outcome.UNVERIFIED : Outcome.CONSISTENT;
        Outcome dishonest = 2 * lies <= spares ? Outcome.LOCATED : Outcome.INCONSISTENT;
        assertEquals(lies == 0 ? honest : dishonest, verdict.outcome());
        assertEquals(2 * lies <= spares ? liars : new BitSet(), verdict.liars());
      }
    }
  }

  @Test
  public void trustedNodesCountAsSparesAndAreNeverBlamed() {
    ByteBuffer[] nodes = Arrays.copyOf(stripe.cellsOf(Stripe.nodes(0, 1, 2, 3, 4)), N);
    nodes[0] = stripe.falsified(nodes[0]);
    assertEquals(Stripe.nodes(0), locator.locate(nodes, Stripe.nodes(1, 2)).liars());
    assertEquals(Outcome.INCONSISTENT, locator.locate(nodes, Stripe.nodes(0, 1)).outcome());
  }

  @Test
  public void repairFinishesDespiteTwoLyingHelpersAndNamesThemByIndex() throws IOException {
    ByteBuffer[] products = stripe.products(code.nodesOf(1), 4);
    products[9] = stripe.falsified(products[9]);
    products[14] = stripe.falsified(products[14]);
    ByteBuffer rebuilt = stripe.dirty(stripe.cells[4].remaining());
    assertEquals(Stripe.nodes(9, 14),
        new CorrectingCoder(stripe.coder).repair(4, products, rebuilt).liars());
    assertEquals(stripe.cells[4], rebuilt);
  }

  @Test
  public void readUsesTheTypeThatCanBeChecked() throws IOException {
    ByteBuffer[] cells = stripe.cellsOf(Stripe.nodes(0, 1, 2, 8, 9, 10, 11, 12));
    cells[1] = stripe.falsified(cells[1]);
    cells[9] = stripe.falsified(cells[9]);
    ByteBuffer[] read = stripe.dirtyData();
    assertEquals(Stripe.nodes(9), new CorrectingCoder(stripe.coder).decode(cells, read).liars());
    assertArrayEquals(stripe.data, read);
  }

  @Test
  public void uncorrectableReadLeavesTheOutputsAlone() {
    ByteBuffer[] cells = stripe.cellsOf(Stripe.nodes(8, 9, 10, 11));
    cells[8] = stripe.falsified(cells[8]);
    ByteBuffer[] read = new ByteBuffer[K];
    Arrays.setAll(read, j -> ByteBuffer.allocate(3 * K + 1));
    assertThrows(IOException.class, () -> new CorrectingCoder(stripe.coder).decode(cells, read));
    assertArrayEquals(new byte[3 * K + 1], read[1].array());
  }

  @Test
  public void tooFewNodesAndUnequalLengthsAreRefused() {
    ByteBuffer[] nodes = Arrays.copyOf(stripe.cellsOf(Stripe.nodes(0, 1)), N);
    assertThrows(IllegalArgumentException.class, () -> locator.locate(nodes));
    nodes[2] = stripe.dirty(1);
    assertThrows(IllegalArgumentException.class, () -> locator.locate(nodes));
  }
}
