package io.hdfstwin.code;

import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertNotEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.Test;
import org.junit.function.ThrowingRunnable;

/** Each kind of constituent code, against its definition. */
public class ConstituentCodeTest {
  private final Random random = new Random(3);

  @Test
  public void feasibleMeansThatNoTwoMessagesLookAlike() {
    for (int modulus : new int[] {2, 4, 6, 7, 12, 30}) {
      int accepted = 0;
      for (int trial = 0; trial < 150; trial++) {
        int[][] generator = {
            random.ints(4, 0, modulus).toArray(), random.ints(4, 0, modulus).toArray()};
        if (!isOneToOne(generator, modulus, Stripe.nodes(0, 1, 2, 3))) {
          assertRefused("cannot decode",
              () -> new GeneratorMatrixCode(new IntegersModulo(modulus), generator));
          continue;
        }
        ConstituentCode code = new GeneratorMatrixCode(new IntegersModulo(modulus), generator);
        for (int mask = 0; mask < 16; mask++) {
          BitSet nodes = BitSet.valueOf(new long[] {mask});
          assertEquals(isOneToOne(generator, modulus, nodes), code.isFeasible(nodes));
        }
        accepted++;
      }
      assertTrue(accepted > 50);
    }
  }

  private static boolean isOneToOne(int[][] generator, int modulus, BitSet nodes) {
    return IntStream.range(1, modulus * modulus).allMatch(message -> nodes.stream().anyMatch(node ->
        (message / modulus * generator[0][node] + message * generator[1][node]) % modulus != 0));
  }

  @Test
  public void cauchyMatrixGivesTheBytesOfHadoopsReedSolomon() {
    Ring field = Gf256.INSTANCE;
    int[][] parities = new int[3][];
    Arrays.setAll(parities,
        i -> IntStream.range(0, 6).map(j -> field.inverse((6 + i) ^ j)).toArray());
    ByteBuffer[] message = message(6, 5000);
    assertArrayEquals(encode(new ReedSolomonCode(6, 9), message),
        encode(GeneratorMatrixCode.systematic(field, parities), message));
  }

  @Test
  public void evenOddHasRowAndDiagonalParityAndSurvivesAnyTwoLosses() {
    for (int[] shape : new int[][] {{3, 3}, {5, 5}, {4, 7}, {7, 7}, {5, 31}}) {
      int k = shape[0];
      int p = shape[1];
      int width = p == 5 ? 2500 : 3;
      ConstituentCode code = new EvenOddCode(k, p);
      ByteBuffer[] message = message(k, (p - 1) * width);
      ByteBuffer[] nodes = encode(code, message);
      byte[] rows = new byte[(p - 1) * width];
      byte[] diagonals = new byte[p * width];
      for (int j = 0; j < k; j++) {
        for (int i = 0; i < rows.length; i++) {
          rows[i] ^= message[j].get(i);
          diagonals[(i + j * width) % diagonals.length] ^= message[j].get(i);
        }
      }
      // The last diagonal is not stored, but added to all the others.
      for (int i = 0; i < rows.length; i++) {
        diagonals[i] ^= diagonals[rows.length + i % width];
      }
      assertEquals(ByteBuffer.wrap(rows), nodes[k]);
      assertEquals(ByteBuffer.wrap(diagonals, 0, rows.length), nodes[k + 1]);
      for (int pair = 0; pair < nodes.length * nodes.length; pair++) {
        ByteBuffer[] live = nodes.clone();
        live[pair / nodes.length] = null;
        live[pair % nodes.length] = null;
        assertDecodes(code, live, message);
      }
    }
  }

  @Test
  public void largeSparseCodesPeelAfterLosingNodesAtRandom() {
    for (GeneratorMatrixCode code :
        Arrays.asList(SparseCodes.ldpc(200, 400, 5), SparseCodes.lt(200, 500, 5))) {
      ByteBuffer[] message = message(200, 8);
      ByteBuffer[] nodes = encode(code, message);
      random.ints(0, nodes.length).distinct().limit(nodes.length * 3 / 10)
          .forEach(node -> nodes[node] = null);
      assertDecodes(code, nodes, message);
      // Elimination would take in the order of k * k / 2.
      int xors = code.decoding(Buffers.present(nodes)).get().stream()
          .mapToInt(step -> step.sources.length - 1).sum();
      assertTrue(code + " took " + xors, xors < 10 * 200);
    }
  }

  @Test
  public void peelingRefusesSomeSetsOfFullRankAndAcceptsNoOthers() {
    ConstituentCode code = Catalogue.LDPC;
    int[][] generator = new int[code.dimension()][code.length()];
    for (int node = 0; node < code.length(); node++) {
      for (int j : code.support(node).stream().toArray()) {
        generator[j][node] = 1;
      }
    }
    ConstituentCode byRank = new GeneratorMatrixCode(Gf2.INSTANCE, generator);
    int stopped = 0;
    for (int mask = 0; mask < 1 << code.length(); mask++) {
      BitSet nodes = BitSet.valueOf(new long[] {mask});
      assertFalse(code.isFeasible(nodes) && !byRank.isFeasible(nodes));
      stopped += byRank.isFeasible(nodes) && !code.isFeasible(nodes) ? 1 : 0;
    }
    assertNotEquals(0, stopped);
  }

  @Test
  public void longerFountainKeepsItsNodes() {
    ByteBuffer[] message = message(6, 8);
    assertArrayEquals(encode(Catalogue.LT, message),
        Arrays.copyOf(encode(SparseCodes.lt(6, 40, 1), message), 16));
  }

  @Test
  public void pairsWhoseArithmeticDoesNotCommuteAreRefused() {
    for (List<ConstituentCode> family : Catalogue.FAMILIES) {
      for (ConstituentCode first : family) {
        Catalogue.FAMILIES.stream().flatMap(List::stream)
            .filter(second -> !family.contains(second) || !Catalogue.commute(first, second))
            .forEach(
                second -> assertRefused("does not commute", () -> new TwinCode(first, second)));
      }
    }
    // The refusal is needed: these two parities depend on which code goes first.
    ConstituentCode five = new EvenOddCode(2, 5);
    ConstituentCode seven = new EvenOddCode(2, 7);
    ByteBuffer[] message = message(1, 12);
    assertNotEquals(shift(five, shift(seven, message[0])), shift(seven, shift(five, message[0])));
  }

  private static ByteBuffer shift(ConstituentCode evenOdd, ByteBuffer symbol) {
    return encode(evenOdd, new ByteBuffer[] {ByteBuffer.allocate(symbol.remaining()), symbol})[3];
  }

  @Test
  public void badInputIsRefusedWithTheReason() {
    Ring gf7 = Catalogue.GF7;
    assertRefused("empty", () -> new GeneratorMatrixCode(gf7, new int[0][]));
    assertRefused("Row 1", () -> new GeneratorMatrixCode(gf7, new int[][] {{1, 0}, {1}}));
    assertRefused("Entry 7", () -> new GeneratorMatrixCode(gf7, new int[][] {{1, 7}}));
    assertRefused("differ", () -> GeneratorMatrixCode.systematic(gf7, new int[2], new int[3]));
    assertRefused("modulus", () -> new IntegersModulo(257));
    assertRefused("prime", () -> new EvenOddCode(3, 9));
    assertRefused("prime", () -> new EvenOddCode(6, 5));
    assertRefused("n >= k + 3", () -> SparseCodes.ldpc(6, 8, 1));
    assertRefused("cannot decode", () -> SparseCodes.lt(50, 50, 1));
    assertRefused("is not among", () -> encode(Catalogue.PAPER_0, message(3, 100)));
    assertRefused("multiple of 4", () -> encode(new EvenOddCode(3, 5), message(3, 6)));
    assertRefused("differ in length", () -> encode(new XorParityCode(2),
        new ByteBuffer[] {ByteBuffer.allocate(2), ByteBuffer.allocate(3)}));
    assertRefused("multiple of 3",
        () -> new Stripe(new TwinCode(new XorParityCode(2), new XorParityCode(3)), 7));
  }

  private static void assertRefused(String reason, ThrowingRunnable action) {
    String message = assertThrows(IllegalArgumentException.class, action).getMessage();
    assertTrue(message, message.contains(reason));
  }

  private void assertDecodes(ConstituentCode code, ByteBuffer[] nodes, ByteBuffer[] message) {
    ByteBuffer[] read = message(message.length, message[0].remaining());
    try (SymbolCoder coder = code.newCoder()) {
      coder.decode(nodes, read);
    }
    assertArrayEquals(message, read);
  }

  private ByteBuffer[] message(int symbols, int length) {
    ByteBuffer[] message = new ByteBuffer[symbols];
    Arrays.setAll(message, j -> ByteBuffer.allocate(length));
    Arrays.stream(message).forEach(symbol -> random.nextBytes(symbol.array()));
    return message;
  }

  private static ByteBuffer[] encode(ConstituentCode code, ByteBuffer[] message) {
    ByteBuffer[] nodes = new ByteBuffer[code.length()];
    Arrays.setAll(nodes, node -> ByteBuffer.allocate(message[0].remaining()));
    try (SymbolCoder coder = code.newCoder()) {
      coder.encode(message, nodes);
    }
    return nodes;
  }
}
