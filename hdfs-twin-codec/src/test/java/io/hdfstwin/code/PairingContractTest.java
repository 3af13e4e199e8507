package io.hdfstwin.code;

import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNotEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import org.junit.After;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** The contract of the framework, on every pairing of codes that it accepts, and on triples. */
@RunWith(Parameterized.class)
public class PairingContractTest {
  private final TwinCode code;
  private final Stripe stripe;
  private final int symbolLength;

  public PairingContractTest(TwinCode code) {
    this.code = code;
    // Twelve bytes divide into the lanes of every code here.
    symbolLength = 12;
    int tail = code.allowsTail() ? code.dimension() - 1 : 0;
    stripe = new Stripe(code, code.symbolsPerCell(0) * symbolLength + tail);
  }

  @Parameterized.Parameters(name = "{0}")
  public static List<TwinCode> codes() {
    List<TwinCode> codes = new ArrayList<>();
    for (List<ConstituentCode> family : Catalogue.FAMILIES) {
      for (ConstituentCode first : family) {
        for (ConstituentCode second : family) {
          if (Catalogue.commute(first, second)) {
            codes.add(new TwinCode(first, second));
          }
        }
      }
    }
    codes.add(new TwinCode(
        new ReedSolomonCode(3, 5), new ReedSolomonCode(3, 4), new XorParityCode(3)));
    codes.add(new TwinCode(new XorParityCode(2), new EvenOddCode(3, 5), Catalogue.LDPC));
    codes.add(new TwinCode(new XorParityCode(2), new ReedSolomonCode(3, 5), new XorParityCode(4),
        new ReedSolomonCode(2, 4)));
    return codes;
  }

  @After
  public void close() {
    stripe.close();
  }

  @Test
  public void anyFeasibleSetOfAnyTypeReadsAndOneNodeFewerIsRefused() {
    for (int trial = 0; trial < 8 * code.types(); trial++) {
      BitSet live = stripe.feasibleSet(trial % code.types());
      ByteBuffer[] read = stripe.dirtyData();
      stripe.coder.decode(stripe.cellsOf(live), read);
      assertArrayEquals(stripe.data, read);

      int j = trial % code.dimension();
      ByteBuffer[] one = new ByteBuffer[code.dimension()];
      one[j] = stripe.dirty(stripe.data[j].remaining());
      stripe.coder.decode(stripe.cellsOf(live), one);
      assertEquals(stripe.data[j], one[j]);

      live.clear(live.nextSetBit(0));
      assertThrows(
          IllegalArgumentException.class, () -> stripe.coder.decode(stripe.cellsOf(live), read));
    }
  }

  @Test
  public void everyNodeIsRepairedFromEachOtherTypeWithOneKthOfItFromEachHelper() {
    for (int lost = 0; lost < code.nodes(); lost++) {
      for (int type = 0; type < code.types(); type++) {
        if (type != code.typeOf(lost)) {
          repair(lost, type);
        }
      }
    }
  }

  private void repair(int lost, int helperType) {
    ByteBuffer[] products = stripe.products(stripe.feasibleSet(helperType), lost);
    ByteBuffer rebuilt = stripe.dirty(stripe.cells[lost].remaining());
    stripe.coder.repair(lost, products, rebuilt);
    assertEquals(stripe.cells[lost], rebuilt);

    int k = code.constituent(helperType).dimension();
    int lostSymbols = code.symbolsPerCell(code.typeOf(lost));
    int tail = rebuilt.remaining() - lostSymbols * symbolLength;
    Arrays.stream(products).filter(Objects::nonNull).forEach(
        product -> assertEquals(lostSymbols * symbolLength, k * (product.remaining() - tail)));
    if (!Catalogue.peels(code.constituent(helperType))
        && !code.constituent(helperType).alphabet().equals(new IntegersModulo(6))) {
      assertEquals(k, Buffers.present(products).cardinality());
    }
  }

  @Test
  public void helperReadsJustTheSymbolsThatTheEncodingVectorTouches() {
    for (int lost = 0; lost < code.nodes(); lost++) {
      int helperType = (code.typeOf(lost) + 1) % code.types();
      int helper = code.firstIndex(helperType);
      ByteBuffer expected = stripe.product(helper, lost);
      BitSet read = code.symbolsRead(helperType, lost);
      ByteBuffer cell = stripe.dirty(stripe.cells[helper].remaining());
      for (int symbol = 0; symbol < code.symbolsPerCell(helperType); symbol++) {
        Buffers.copy(stripe.cells[helper], cell);
        Buffers.copy(
            stripe.dirty(symbolLength), Buffers.view(cell, symbol * symbolLength, symbolLength));
        ByteBuffer product = stripe.dirty(expected.remaining());
        stripe.coder.innerProduct(helper, cell, lost, product);
        assertEquals(read.get(symbol), !expected.equals(product));
      }
    }
  }

  @Test
  public void oneLiarIsNamedOrNoticedAsFarAsTheDistanceAllows() throws IOException {
    CorrectingCoder correcting = new CorrectingCoder(stripe.coder);
    BitSet helpers = code.nodesOf(1);
    int distance = code.planner().failuresToLoss(helpers);
    for (int liar : helpers.stream().toArray()) {
      ByteBuffer[] cells = stripe.cellsOf(helpers);
      ByteBuffer[] products = stripe.products(helpers, 0);
      ByteBuffer[] read = stripe.dirtyData();
      ByteBuffer rebuilt = stripe.dirty(stripe.cells[0].remaining());
      assertEquals(distance > 1 ? Verdict.Outcome.CONSISTENT : Verdict.Outcome.UNVERIFIED,
          correcting.decode(cells, stripe.dirtyData()).outcome());
      cells[liar] = stripe.falsified(cells[liar]);
      products[liar] = stripe.falsified(products[liar]);
      if (distance >= 3) {
        assertEquals(Stripe.nodes(liar), correcting.decode(cells, read).liars());
        assertArrayEquals(stripe.data, read);
        assertEquals(Stripe.nodes(liar), correcting.repair(0, products, rebuilt).liars());
        assertEquals(stripe.cells[0], rebuilt);
      } else if (distance == 2) {
        assertThrows(IOException.class, () -> correcting.decode(cells, read));
        assertThrows(IOException.class, () -> correcting.repair(0, products, rebuilt));
      }
    }
  }

  @Test
  public void worstCaseMethodRepairsWithAnyNumberOfRealHelpers() throws IOException {
    int lost = code.firstIndex(1) - 1;
    BitSet live = code.nodesOf(0);
    live.clear(lost);
    boolean ownTypeSuffices = code.planner().isFeasible(0, live);
    for (int helper : stripe.feasibleSet(1).stream().toArray()) {
      assertEquals(ownTypeSuffices, WorstCaseRepair.plan(code, lost, 1, live).isPresent());
      if (ownTypeSuffices) {
        WorstCaseRepair plan = WorstCaseRepair.plan(code, lost, 1, live).get();
        assertNotEquals(new BitSet(), plan.imaginary());
        ByteBuffer rebuilt = stripe.dirty(stripe.cells[lost].remaining());
        plan.rebuild(stripe.coder, (from, node) -> {
          assertTrue(live.get(from));
          return stripe.product(from, node);
        }, rebuilt);
        assertEquals(stripe.cells[lost], rebuilt);
      }
      live.set(helper);
    }
    assertEquals(new BitSet(), WorstCaseRepair.plan(code, lost, 1, live).get().imaginary());
  }
}
