package io.hdfstwin.code;

import java.util.Arrays;
import java.util.List;

/** One code of each kind, for tests that run on all of them. */
final class Catalogue {
  static final ConstituentCode LDPC = SparseCodes.ldpc(6, 12, 1);
  static final ConstituentCode LT = SparseCodes.lt(6, 16, 1);
  static final Ring GF7 = new IntegersModulo(7);
  /** G0 and G1 of the paper's Fig. 4. */
  static final ConstituentCode PAPER_0 =
      new GeneratorMatrixCode(GF7, new int[][] {{1, 0, 0, 1}, {0, 1, 0, 1}, {0, 0, 1, 1}});
  static final ConstituentCode PAPER_1 = new GeneratorMatrixCode(
      GF7, new int[][] {{1, 0, 1, 1, 1}, {0, 0, 1, 2, 3}, {0, 1, 1, 3, 2}});

  /** Codes that share an addition. Dimensions differ, so many pairs have rectangular messages. */
  static final List<List<ConstituentCode>> FAMILIES = Arrays.asList(
      Arrays.asList(
          new ReedSolomonCode(6, 9),
          new ReedSolomonCode(3, 4),
          new XorParityCode(6),
          new EvenOddCode(3, 5),
          new EvenOddCode(5, 5),
          new EvenOddCode(6, 7),
          LDPC,
          LT,
          // Two local parities and a global one: not MDS.
          GeneratorMatrixCode.systematic(Gf256.INSTANCE, new int[] {1, 1, 1, 0, 0, 0},
              new int[] {0, 0, 0, 1, 1, 1}, new int[] {2, 3, 4, 5, 6, 7}),
          // Not systematic, with a node that is always zero and one that is repeated.
          new GeneratorMatrixCode(Gf2.INSTANCE,
              new int[][] {{1, 0, 1, 1, 0, 1}, {1, 1, 1, 0, 0, 1}, {0, 1, 1, 1, 0, 0}})),
      Arrays.asList(PAPER_0, PAPER_1),
      Arrays.asList(
          GeneratorMatrixCode.systematic(new IntegersModulo(256), new int[] {1, 2, 3}),
          new GeneratorMatrixCode(
              new IntegersModulo(256), new int[][] {{3, 2, 1, 5}, {2, 1, 255, 128}})),
      // No entry of the first row has an inverse, yet the code has full rank.
      Arrays.asList(new GeneratorMatrixCode(
          new IntegersModulo(6), new int[][] {{2, 3, 0, 4}, {0, 0, 1, 3}})));

  private Catalogue() {
  }

  static boolean peels(ConstituentCode code) {
    return code == LDPC || code == LT;
  }

  /** Within a family, only array codes that cut a symbol into different lanes fail to commute. */
  static boolean commute(ConstituentCode first, ConstituentCode second) {
    return !(first instanceof EvenOddCode && second instanceof EvenOddCode)
        || first.alphabet().symbolMultiple() == second.alphabet().symbolMultiple();
  }
}
