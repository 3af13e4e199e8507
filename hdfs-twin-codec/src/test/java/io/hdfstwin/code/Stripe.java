package io.hdfstwin.code;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;

/** A random message and all its nodes' cells, in buffers of every kind. */
final class Stripe implements AutoCloseable {
  final TwinCode code;
  final TwinCoder coder;
  final ByteBuffer[] data;
  final ByteBuffer[] cells;
  final Random random = new Random(7);
  private final int byteValues;

  Stripe(TwinCode code, int dataCellLength) {
    this.code = code;
    coder = code.newCoder();
    Alphabet alphabet = code.constituent(0).alphabet();
    byteValues = alphabet instanceof IntegersModulo ? ((Ring) alphabet).size() : 256;
    data = new ByteBuffer[code.dimension()];
    Arrays.setAll(data, j -> dirty(dataCellLength));
    cells = new ByteBuffer[code.nodes()];
    Arrays.setAll(cells, index -> dirty(code.cellLength(code.typeOf(index), dataCellLength)));
    coder.encode(data, cells);
  }

  static BitSet nodes(int... indices) {
    BitSet nodes = new BitSet();
    Arrays.stream(indices).forEach(nodes::set);
    return nodes;
  }

  /** Random elements, on the heap or off it, in the middle of a larger buffer. */
  ByteBuffer dirty(int length) {
    ByteBuffer buffer = Buffers.allocate(random.nextInt(4) == 0, length + 8);
    while (buffer.hasRemaining()) {
      buffer.put((byte) random.nextInt(byteValues));
    }
    buffer.position(random.nextInt(4));
    return Buffers.view(buffer.slice(), random.nextInt(4), length);
  }

  ByteBuffer[] dirtyData() {
    return Arrays.stream(data).map(cell -> dirty(cell.remaining())).toArray(ByteBuffer[]::new);
  }

  ByteBuffer[] cellsOf(BitSet live) {
    ByteBuffer[] chosen = new ByteBuffer[cells.length];
    live.stream().forEach(index -> chosen[index] = cells[index]);
    return chosen;
  }

  ByteBuffer product(int helper, int lost) {
    ByteBuffer product =
        dirty(code.productLength(code.typeOf(helper), code.typeOf(lost), cells[lost].remaining()));
    coder.innerProduct(helper, cells[helper], lost, product);
    return product;
  }

  ByteBuffer[] products(BitSet helpers, int lost) {
    ByteBuffer[] products = new ByteBuffer[cells.length];
    helpers.stream().forEach(helper -> products[helper] = product(helper, lost));
    return products;
  }

  /** A copy in which one byte is another element. */
  ByteBuffer falsified(ByteBuffer buffer) {
    ByteBuffer copy = ByteBuffer.allocate(buffer.remaining());
    Buffers.copy(buffer, copy);
    int at = random.nextInt(copy.limit());
    int other = (copy.get(at) & 0xff) + 1 + random.nextInt(byteValues - 1);
    return copy.put(at, (byte) (other % byteValues));
  }

  /** A random feasible set of a type, with no node to spare. */
  BitSet feasibleSet(int type) {
    int[] order = random.ints(0, code.nodes()).distinct().limit(code.nodes()).toArray();
    return code.planner().feasibleSet(type, order).get();
  }

  @Override
  public void close() {
    coder.close();
  }
}
