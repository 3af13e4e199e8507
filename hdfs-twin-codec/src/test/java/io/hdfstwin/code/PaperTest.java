package io.hdfstwin.code;

import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.Test;

/** The figures and bounds of Rashmi, Shah and Kumar. The paper numbers nodes from 1. */
public class PaperTest {
  private static final TwinCode FIGURE_4 = new TwinCode(Catalogue.PAPER_0, Catalogue.PAPER_1);

  @Test
  public void figure4RepairsNode1OfType0FromNodes234OfType1() {
    // m1 to m9, a column of M0 to each data cell.
    ByteBuffer[] data = {symbols(1, 2, 3), symbols(4, 5, 6), symbols(0, 2, 5)};
    ByteBuffer[] cells = new ByteBuffer[9];
    Arrays.setAll(cells, index -> ByteBuffer.allocate(3));
    try (TwinCoder coder = FIGURE_4.newCoder()) {
      coder.encode(data, cells);
      assertArrayEquals(new ByteBuffer[] {
          symbols(1, 2, 3), symbols(4, 5, 6), symbols(0, 2, 5), symbols(5, 2, 0),
          symbols(1, 4, 0), symbols(3, 6, 5), symbols(6, 1, 0), symbols(0, 4, 5), symbols(6, 3, 2)},
          cells);

      ByteBuffer[] products = new ByteBuffer[9];
      for (int helper = 5; helper <= 7; helper++) {
        products[helper] = ByteBuffer.allocate(1);
        coder.innerProduct(helper, cells[helper], 0, products[helper]);
      }
      // m3, m1 + m2 + m3 and m1 + 2 m2 + 3 m3.
      assertArrayEquals(new ByteBuffer[] {symbols(3), symbols(6), symbols(0)},
          Arrays.copyOfRange(products, 5, 8));
      ByteBuffer rebuilt = ByteBuffer.allocate(3);
      coder.repair(0, products, rebuilt);
      assertEquals(symbols(1, 2, 3), rebuilt);
    }
  }

  @Test
  public void figure4ReadsFromAnyThreeNodesOfOneType() {
    try (Stripe stripe = new Stripe(FIGURE_4, 3)) {
      int sets = 0;
      for (int mask = 0; mask < 1 << 9; mask++) {
        BitSet live = BitSet.valueOf(new long[] {mask});
        if (live.cardinality() == 3 && (mask < 1 << 4 || mask % (1 << 4) == 0)) {
          ByteBuffer[] read = stripe.dirtyData();
          stripe.coder.decode(stripe.cellsOf(live), read);
          assertArrayEquals(live.toString(), stripe.data, read);
          sets++;
        }
      }
      assertEquals(4 + 10, sets);
    }
  }

  @Test
  public void figure1TwinCodeLiesBelowTheRegeneratingTradeOff() {
    TwinCode code = new TwinCode(new ReedSolomonCode(10, 12), new ReedSolomonCode(10, 12));
    try (Stripe stripe = new Stripe(code, 27_000 / 10)) {
      for (int lost = 0; lost < code.nodes(); lost++) {
        ByteBuffer[] products = stripe.products(stripe.feasibleSet(1 - code.typeOf(lost)), lost);
        ByteBuffer rebuilt = stripe.dirty(2700);
        stripe.coder.repair(lost, products, rebuilt);
        assertEquals(stripe.cells[lost], rebuilt);
        assertEquals(2700,
            Arrays.stream(products).filter(Objects::nonNull).mapToInt(ByteBuffer::remaining).sum());
      }
    }
    int leastStorage = least(storage -> meetsCutSetBound(storage, 27_000));
    assertEquals(2700, leastStorage);
    assertEquals(5400, 18 * least(perHelper -> meetsCutSetBound(leastStorage, perHelper)));
    int leastPerHelper = least(perHelper -> meetsCutSetBound(27_000, perHelper));
    assertEquals(3600, 18 * leastPerHelper);
    assertEquals(3600, least(storage -> meetsCutSetBound(storage, leastPerHelper)));
  }

  /** Inequality (1), with B = 27000, k = 10 and d = 18. */
  private static boolean meetsCutSetBound(int storage, int perHelper) {
    return IntStream.range(0, 10).map(i -> Math.min(storage, (18 - i) * perHelper)).sum() >= 27_000;
  }

  private static int least(IntPredicate test) {
    return IntStream.rangeClosed(1, 27_000).filter(test).findFirst().getAsInt();
  }

  @Test
  public void worstCaseBoundsHoldAndAreTight() {
    // MDS: any n - (2k - 1) failures are survived. Otherwise k becomes n - d + 1 for each type.
    assertBounds(FIGURE_4, 3, 3);
    assertBounds(new TwinCode(new ReedSolomonCode(6, 7), new ReedSolomonCode(6, 7)), 6, 6);
    ConstituentCode hamming = GeneratorMatrixCode.systematic(
        Gf2.INSTANCE, new int[] {1, 1, 0, 1}, new int[] {1, 0, 1, 1}, new int[] {0, 1, 1, 1});
    assertBounds(new TwinCode(new XorParityCode(4), hamming), 4, 7 - 3 + 1);
  }

  private static void assertBounds(TwinCode code, int enough0, int enough1) {
    int mostUnreadable = 0;
    int mostHelpersInVain = 0;
    for (int mask = 0; mask < 1 << code.nodes(); mask++) {
      BitSet live = BitSet.valueOf(new long[] {mask});
      if (!code.planner().isReadable(live)) {
        mostUnreadable = Math.max(mostUnreadable, live.cardinality());
      }
      if (!code.planner().planRepair(0, live)
          .filter(plan -> plan.method() == RepairPlan.Method.CROSS_TYPE).isPresent()) {
        mostHelpersInVain =
            Math.max(mostHelpersInVain, live.get(code.firstIndex(1), code.nodes()).cardinality());
      }
    }
    assertEquals(enough0 + enough1 - 1, mostUnreadable + 1);
    assertEquals(enough1, mostHelpersInVain + 1);
    BitSet all = FeasibleSets.union(code.nodesOf(0), code.nodesOf(1));
    assertEquals(code.nodes() - mostUnreadable, code.planner().failuresToLoss(all));
  }

  @Test
  public void worstCaseMethodDownloadsKSymbolsForEachImaginaryNode() throws IOException {
    TwinCode code = new TwinCode(new ReedSolomonCode(6, 7), new ReedSolomonCode(6, 7));
    try (Stripe stripe = new Stripe(code, 6)) {
      for (int real = 0; real <= 6; real++) {
        BitSet live = new BitSet();
        live.set(1, 7 + real);
        AtomicInteger symbols = new AtomicInteger();
        ByteBuffer rebuilt = stripe.dirty(6);
        WorstCaseRepair.plan(code, 0, 1, live).get().rebuild(stripe.coder, (helper, node) -> {
          ByteBuffer product = stripe.product(helper, node);
          symbols.addAndGet(product.remaining());
          return product;
        }, rebuilt);
        assertEquals(stripe.cells[0], rebuilt);
        assertEquals(real + (6 - real) * 6, symbols.get());
        live.clear(1);
        assertEquals(real == 6, WorstCaseRepair.plan(code, 0, 1, live).isPresent());
      }
    }
  }

  private static ByteBuffer symbols(int... values) {
    ByteBuffer buffer = ByteBuffer.allocate(values.length);
    IntStream.range(0, values.length).forEach(i -> buffer.put(i, (byte) values[i]));
    return buffer;
  }
}
