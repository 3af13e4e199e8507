package io.hdfstwin.code;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Gauss-Jordan elimination over a finite commutative ring. */
final class Elimination {
  private final Ring ring;
  /** Each row is an equation: k coefficients of the message, then n of the nodes. */
  private final List<int[]> rows = new ArrayList<>();

  private Elimination(Ring ring) {
    this.ring = ring;
  }

  /** One step per message symbol; empty if the nodes' encoding vectors lack full rank. */
  static Optional<List<Step>> solve(Ring ring, int[][] vectors, BitSet nodes) {
    int k = vectors[0].length;
    int n = vectors.length;
    if (nodes.cardinality() < k) {
      return Optional.empty();
    }
    Elimination system = new Elimination(ring);
    nodes.stream().forEach(node -> {
      int[] row = Arrays.copyOf(vectors[node], k + n);
      row[k + node] = 1;
      system.rows.add(row);
    });
    for (int column = 0; column < k; column++) {
      if (!system.eliminate(column)) {
        return Optional.empty();
      }
    }
    List<Step> steps = new ArrayList<>();
    for (int j = 0; j < k; j++) {
      steps.add(Step.weighted(n + j, 0, Arrays.copyOfRange(system.rows.get(j), k, k + n)));
    }
    return Optional.of(steps);
  }

  /** Leaves 1 on the diagonal and 0 in the rest of the column, if that can be done. */
  private boolean eliminate(int column) {
    int found = column;
    while (found < rows.size() && ring.inverse(rows.get(found)[column]) == 0) {
      found++;
    }
    if (found < rows.size()) {
      Collections.swap(rows, column, found);
    } else {
      combineNonUnits(column);
    }
    int[] pivot = rows.get(column);
    int inverse = ring.inverse(pivot[column]);
    if (inverse == 0) {
      return false;
    }
    Arrays.setAll(pivot, i -> ring.multiply(inverse, pivot[i]));
    rows.stream().filter(row -> row != pivot && row[column] != 0)
        .forEach(row -> addMultiple(row, ring.negate(row[column]), pivot));
    return true;
  }

  /**
   * Outside a field, entries that have no inverse may add up to one that has: 2 + 3 modulo 6. A
   * finite commutative ring is a product of local rings, so giving the pivot as many multiples as
   * possible makes it a unit in every factor in which any of the entries is one.
   */
  private void combineNonUnits(int column) {
    int[] pivot = rows.get(column);
    for (int[] row : rows.subList(column + 1, rows.size())) {
      if (row[column] != 0) {
        IntStream.range(0, ring.size()).boxed()
            .max(Comparator.comparingLong(
                factor -> multiples(ring.add(pivot[column], ring.multiply(factor, row[column])))))
            .ifPresent(factor -> addMultiple(pivot, factor, row));
      }
    }
  }

  private long multiples(int element) {
    return IntStream.range(0, ring.size()).map(i -> ring.multiply(i, element)).distinct().count();
  }

  private void addMultiple(int[] sum, int factor, int[] row) {
    Arrays.setAll(sum, i -> ring.add(sum[i], ring.multiply(factor, row[i])));
  }
}
