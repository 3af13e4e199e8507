package io.hdfstwin.code;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What the two Reed-Solomon back ends share. In a systematic code, encoding and decoding are one
 * problem: given k nodes, find others. Nodes that are given are copied, the rest are solved for.
 */
abstract class ReedSolomonCoder implements SymbolCoder {
  /** Buffers of a kind that the back end cannot take pass through scratch space of this size. */
  private static final int STAGE_LENGTH = 32 * 1024;

  final int dimension;
  final int length;
  private final @Nullable ByteBuffer[] stage;

  ReedSolomonCoder(int dimension, int length) {
    this.dimension = dimension;
    this.length = length;
    this.stage = new ByteBuffer[length];
  }

  /** Overwrites the wanted nodes. Both lists ascend, and exactly k nodes are known. */
  abstract void solve(int[] known, ByteBuffer[] inputs, int[] wanted, ByteBuffer[] outputs);

  @Override
  public final void encode(ByteBuffer[] message, @Nullable ByteBuffer[] nodes) {
    find(message, nodes);
  }

  @Override
  public final void decode(@Nullable ByteBuffer[] nodes, @Nullable ByteBuffer[] message) {
    int live = Buffers.present(nodes).cardinality();
    if (live < dimension) {
      throw new IllegalArgumentException("Decoding needs " + dimension + " nodes, not " + live);
    }
    find(nodes, message);
  }

  private void find(@Nullable ByteBuffer[] given, @Nullable ByteBuffer[] asked) {
    int[] wanted = new int[asked.length];
    ByteBuffer[] outputs = new ByteBuffer[asked.length];
    int count = 0;
    for (int node = 0; node < asked.length; node++) {
      ByteBuffer output = asked[node];
      ByteBuffer input = node < given.length ? given[node] : null;
      if (output != null && input != null) {
        Buffers.copy(input, output);
      } else if (output != null) {
        wanted[count] = node;
        outputs[count++] = output;
      }
    }
    if (count == 0 || !outputs[0].hasRemaining()) {
      return;
    }
    int[] known = new int[dimension];
    ByteBuffer[] inputs = new ByteBuffer[dimension];
    for (int node = 0, taken = 0; taken < dimension; node++) {
      if (given[node] != null) {
        known[taken] = node;
        inputs[taken++] = given[node];
      }
    }
    solveAnyBuffers(known, inputs, Arrays.copyOf(wanted, count), Arrays.copyOf(outputs, count));
  }

  private void solveAnyBuffers(
      int[] known, ByteBuffer[] inputs, int[] wanted, ByteBuffer[] outputs) {
    int size = outputs[0].remaining();
    // Both lists are checked in full: native code would run past the end of a short buffer.
    boolean inputsSuit = suit(inputs, size);
    boolean outputsSuit = suit(outputs, size);
    if (inputsSuit && outputsSuit) {
      solve(known, inputs, wanted, outputs);
      return;
    }
    ByteBuffer[] stagedInputs = new ByteBuffer[inputs.length];
    ByteBuffer[] stagedOutputs = new ByteBuffer[outputs.length];
    for (int offset = 0; offset < size; offset += STAGE_LENGTH) {
      int step = Math.min(STAGE_LENGTH, size - offset);
      for (int i = 0; i < inputs.length; i++) {
        stagedInputs[i] = staged(known[i], step);
        Buffers.copy(Buffers.view(inputs[i], offset, step), stagedInputs[i]);
      }
      for (int i = 0; i < outputs.length; i++) {
        stagedOutputs[i] = staged(wanted[i], step);
      }
      solve(known, stagedInputs, wanted, stagedOutputs);
      for (int i = 0; i < outputs.length; i++) {
        Buffers.copy(stagedOutputs[i], Buffers.view(outputs[i], offset, step));
      }
    }
  }

  private boolean suit(ByteBuffer[] symbols, int size) {
    boolean suit = true;
    for (ByteBuffer symbol : symbols) {
      if (symbol.remaining() != size) {
        throw new IllegalArgumentException(
            "Symbols differ in length: " + symbol.remaining() + " and " + size);
      }
      suit &= isNative() ? symbol.isDirect() && !symbol.isReadOnly() : symbol.hasArray();
    }
    return suit;
  }

  private ByteBuffer staged(int node, int size) {
    ByteBuffer buffer = stage[node];
    if (buffer == null) {
      buffer = Buffers.allocate(isNative(), STAGE_LENGTH);
      stage[node] = buffer;
    }
    buffer.clear().limit(size);
    return buffer;
  }
}
