package io.hdfstwin.code;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * Any linear code, MDS or not, given by its generator matrix. A set of nodes is feasible when its
 * encoding vectors have full rank, unless the code comes from {@link SparseCodes}.
 */
public final class GeneratorMatrixCode implements ConstituentCode {
  /** Codes this short, which include all that HDFS can store, remember which sets are feasible. */
  private static final int MAX_REMEMBERED_LENGTH = 16;
  private static final byte FEASIBLE = 1;
  private static final byte INFEASIBLE = 2;

  private final String name;
  private final Ring ring;
  private final int[][] vectors;
  private final Function<BitSet, Optional<List<Step>>> decoder;
  /** Threads that race on an entry write the same value. */
  private final byte[] feasibility;

  /**
   * Makes a code of dimension k and length n.
   *
   * @param generator k rows of n elements; column i is the encoding vector of node i
   * @throws IllegalArgumentException if the matrix is malformed or its rank is below k
   */
  public GeneratorMatrixCode(Ring ring, int[][] generator) {
    this("linear code", ring, columns(ring, generator));
  }

  private GeneratorMatrixCode(String name, Ring ring, int[][] vectors) {
    this(name, ring, vectors, nodes -> Elimination.solve(ring, vectors, nodes));
  }

  GeneratorMatrixCode(
      String name, Ring ring, int[][] vectors, Function<BitSet, Optional<List<Step>>> decoder) {
    this.name = name;
    this.ring = ring;
    this.vectors = vectors;
    this.decoder = decoder;
    feasibility = new byte[length() <= MAX_REMEMBERED_LENGTH ? 1 << length() : 0];
    BitSet all = new BitSet();
    all.set(0, length());
    if (!isFeasible(all)) {
      throw new IllegalArgumentException("This " + this + " cannot decode, even from all nodes");
    }
  }

  /** The code whose first k nodes store the message, and whose others have the given vectors. */
  public static GeneratorMatrixCode systematic(Ring ring, int[]... parityVectors) {
    int k = parityVectors.length == 0 ? 0 : parityVectors[0].length;
    int[][] generator = new int[k][k + parityVectors.length];
    for (int parity = 0; parity < parityVectors.length; parity++) {
      if (parityVectors[parity].length != k) {
        throw new IllegalArgumentException("Encoding vectors differ in length");
      }
      for (int j = 0; j < k; j++) {
        generator[j][j] = 1;
        generator[j][k + parity] = parityVectors[parity][j];
      }
    }
    return new GeneratorMatrixCode(ring, generator);
  }

  private static int[][] columns(Ring ring, int[][] generator) {
    if (generator.length == 0 || generator[0].length == 0) {
      throw new IllegalArgumentException("The generator matrix is empty");
    }
    int[][] columns = new int[generator[0].length][generator.length];
    for (int j = 0; j < generator.length; j++) {
      if (generator[j].length != columns.length) {
        throw new IllegalArgumentException("Row " + j + " of the generator matrix has "
            + generator[j].length + " entries, but row 0 has " + columns.length);
      }
      for (int node = 0; node < columns.length; node++) {
        int entry = generator[j][node];
        if (entry < 0 || entry >= ring.size()) {
          throw new IllegalArgumentException(
              "Entry " + entry + " of the generator matrix is not in " + ring);
        }
        columns[node][j] = entry;
      }
    }
    return columns;
  }

  @Override
  public int dimension() {
    return vectors[0].length;
  }

  @Override
  public int length() {
    return vectors.length;
  }

  @Override
  public Ring alphabet() {
    return ring;
  }

  @Override
  public boolean isFeasible(BitSet nodes) {
    if (nodes.isEmpty() || feasibility.length == 0) {
      return decoding(nodes).isPresent();
    }
    int key = (int) nodes.toLongArray()[0];
    byte answer = feasibility[key];
    if (answer == 0) {
      answer = decoding(nodes).isPresent() ? FEASIBLE : INFEASIBLE;
      feasibility[key] = answer;
    }
    return answer == FEASIBLE;
  }

  @Override
  public BitSet support(int node) {
    BitSet touched = new BitSet();
    for (int j = 0; j < dimension(); j++) {
      touched.set(j, vectors[node][j] != 0);
    }
    return touched;
  }

  @Override
  public int systematicSymbol(int node) {
    return Arrays.stream(vectors[node]).asLongStream().sum() == 1
        ? support(node).nextSetBit(0) : -1;
  }

  @Override
  public SymbolCoder newCoder() {
    return new StepCoder(this);
  }

  Step encoding(int node) {
    return Step.weighted(node, length(), vectors[node]);
  }

  /** The steps that give every message symbol from these nodes; empty if they are not feasible. */
  Optional<List<Step>> decoding(BitSet nodes) {
    return decoder.apply(nodes);
  }

  @Override
  public String toString() {
    return name + " [" + length() + ", " + dimension() + "] over " + ring;
  }
}
