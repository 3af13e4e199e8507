package io.hdfstwin.code;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The paper's repair for when the helpers' type is short of a feasible set. The replacement first
 * repairs, in memory, as many <i>imaginary</i> nodes of that type as are lacking, from nodes of its
 * own type, and then lets them help. With MDS codes and h real helpers it downloads h + (k - h) k
 * symbols, where decoding from its own type takes k * k. Immutable.
 */
public final class WorstCaseRepair {
  /** Fetches from live nodes. */
  public interface Download {
    /** The {@link TwinCoder#innerProduct} that a helper sends to repair the given node. */
    ByteBuffer innerProduct(int helper, int node) throws IOException;
  }

  private final int lost;
  private final BitSet helpers;
  private final BitSet imaginary;
  private final BitSet peers;

  private WorstCaseRepair(int lost, BitSet helpers, BitSet imaginary, BitSet peers) {
    this.lost = lost;
    this.helpers = helpers;
    this.imaginary = imaginary;
    this.peers = peers;
  }

  /**
   * Plans the repair of a node with helpers of the given type. If enough of those are live, nothing
   * is imaginary and this is the ordinary repair.
   *
   * @return empty if neither that type nor the lost node's own has a feasible set
   */
  public static Optional<WorstCaseRepair> plan(
      TwinCode code, int lost, int helperType, BitSet live) {
    if (helperType == code.typeOf(lost)) {
      throw new IllegalArgumentException("Node " + lost + " is itself of Type " + helperType);
    }
    Planner planner = code.planner();
    BitSet absent = code.nodesOf(helperType);
    absent.andNot(live);
    int[] realFirst = IntStream.concat(live.stream(), absent.stream()).toArray();
    return planner.feasibleSet(helperType, realFirst).flatMap(helpers -> {
      BitSet imaginary = (BitSet) helpers.clone();
      imaginary.andNot(live);
      helpers.and(live);
      Optional<BitSet> peers = imaginary.isEmpty() ? Optional.of(new BitSet()) : planner
          .feasibleSet(code.typeOf(lost), live.stream().filter(index -> index != lost).toArray());
      return peers.map(chosen -> new WorstCaseRepair(lost, helpers, imaginary, chosen));
    });
  }

  /** The absent nodes that are rebuilt on the way, as a new set. */
  public BitSet imaginary() {
    return (BitSet) imaginary.clone();
  }

  /** Overwrites the lost cell. Allocates a cell and a product for each imaginary node. */
  public void rebuild(TwinCoder coder, Download download, ByteBuffer cell) throws IOException {
    TwinCode code = coder.code();
    int lostType = code.typeOf(lost);
    int width = code.symbolLength(lostType, cell.remaining());
    int tail = cell.remaining() - code.symbolsPerCell(lostType) * width;
    @Nullable ByteBuffer[] products = fetch(code, download, helpers, lost);
    for (int node : imaginary.stream().toArray()) {
      int type = code.typeOf(node);
      ByteBuffer rebuilt = ByteBuffer.allocate(code.symbolsPerCell(type) * width + tail);
      coder.repair(node, fetch(code, download, peers, node), rebuilt);
      ByteBuffer product =
          ByteBuffer.allocate(code.productLength(type, lostType, cell.remaining()));
      coder.innerProduct(node, rebuilt, lost, product);
      products[node] = product;
    }
    coder.repair(lost, products, cell);
  }

  private static @Nullable ByteBuffer[] fetch(
      TwinCode code, Download download, BitSet from, int node) throws IOException {
    @Nullable ByteBuffer[] products = new ByteBuffer[code.nodes()];
    for (int helper : from.stream().toArray()) {
      products[helper] = download.innerProduct(helper, node);
    }
    return products;
  }
}
