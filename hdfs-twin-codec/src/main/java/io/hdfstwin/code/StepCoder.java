package io.hdfstwin.code;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Runs the steps of a {@link GeneratorMatrixCode}. Symbols pass through small arrays, a piece at a
 * time: each input is fetched from memory once, and intermediate symbols take no real space.
 */
final class StepCoder implements SymbolCoder {
  private static final int PIECE_LENGTH = 2048;

  private final GeneratorMatrixCode code;
  private final int lanes;
  private final byte[][] pieces;

  // The program of the last call. The next is usually the same, for another symbol.
  private BitSet given = new BitSet();
  private BitSet wanted = new BitSet();
  private int[] loads = {};
  private Step[] steps = {};
  private int[] stores = {};

  StepCoder(GeneratorMatrixCode code) {
    this.code = code;
    lanes = code.alphabet().symbolMultiple();
    pieces = new byte[code.length() + code.dimension()][];
  }

  @Override
  public void encode(ByteBuffer[] message, @Nullable ByteBuffer[] nodes) {
    @Nullable ByteBuffer[] slots = slots(nodes, message);
    BitSet outputs = Buffers.present(nodes);
    if (!outputs.equals(wanted)) {
      program(outputs.stream().mapToObj(code::encoding).collect(Collectors.toList()), outputs);
    }
    run(slots);
  }

  @Override
  public void decode(@Nullable ByteBuffer[] nodes, @Nullable ByteBuffer[] message) {
    @Nullable ByteBuffer[] slots = slots(nodes, message);
    BitSet inputs = Buffers.present(nodes);
    BitSet outputs = Buffers.present(slots);
    outputs.andNot(inputs);
    if (outputs.isEmpty() || !outputs.equals(wanted) || !inputs.equals(given)) {
      program(code.decoding(inputs).orElseThrow(() -> new IllegalArgumentException(
          "Nodes " + inputs + " are no feasible set of the " + code)), outputs);
      given = inputs;
    }
    run(slots);
  }

  private @Nullable ByteBuffer[] slots(
      @Nullable ByteBuffer[] nodes, @Nullable ByteBuffer[] message) {
    if (nodes.length != code.length() || message.length != code.dimension()) {
      throw new IllegalArgumentException("The " + code + " cannot take " + nodes.length
          + " nodes and " + message.length + " message symbols");
    }
    @Nullable ByteBuffer[] slots = Arrays.copyOf(nodes, pieces.length);
    System.arraycopy(message, 0, slots, nodes.length, message.length);
    return slots;
  }

  /** Keeps the steps that the outputs depend on. What those need and do not compute is input. */
  private void program(List<Step> all, BitSet outputs) {
    Deque<Step> kept = new ArrayDeque<>();
    BitSet needed = (BitSet) outputs.clone();
    for (int i = all.size() - 1; i >= 0; i--) {
      Step step = all.get(i);
      if (needed.get(step.target)) {
        kept.addFirst(step);
        needed.clear(step.target);
        Arrays.stream(step.sources).forEach(needed::set);
      }
    }
    wanted = outputs;
    loads = needed.stream().toArray();
    steps = kept.toArray(new Step[0]);
    stores = outputs.stream().toArray();
  }

  private void run(@Nullable ByteBuffer[] slots) {
    if (stores.length == 0) {
      return;
    }
    ByteBuffer[] outputs = slices(slots, stores);
    ByteBuffer[] inputs = slices(slots, loads);
    int length = Buffers.commonLength(inputs, outputs);
    if (length % lanes != 0) {
      throw new IllegalArgumentException(
          "A symbol of the " + code + " must be a multiple of " + lanes + " bytes, not " + length);
    }
    int laneLength = length / lanes;
    for (int offset = 0; offset < laneLength; offset += PIECE_LENGTH) {
      int width = Math.min(PIECE_LENGTH, laneLength - offset);
      for (int i = 0; i < loads.length; i++) {
        for (int lane = 0; lane < lanes; lane++) {
          inputs[i].position(lane * laneLength + offset);
          inputs[i].get(piece(loads[i]), lane * width, width);
        }
      }
      for (Step step : steps) {
        compute(step, lanes * width);
      }
      for (int i = 0; i < stores.length; i++) {
        for (int lane = 0; lane < lanes; lane++) {
          outputs[i].position(lane * laneLength + offset);
          outputs[i].put(piece(stores[i]), lane * width, width);
        }
      }
    }
  }

  private void compute(Step step, int length) {
    byte[] sum = piece(step.target);
    boolean startsWithCopy = step.sources.length > 0 && step.coefficients[0] == 1;
    if (startsWithCopy) {
      System.arraycopy(piece(step.sources[0]), 0, sum, 0, length);
    } else {
      Arrays.fill(sum, 0, length, (byte) 0);
    }
    for (int i = startsWithCopy ? 1 : 0; i < step.sources.length; i++) {
      code.alphabet().addProduct(step.coefficients[i], piece(step.sources[i]), sum, length);
    }
  }

  private byte[] piece(int slot) {
    if (pieces[slot] == null) {
      pieces[slot] = new byte[lanes * PIECE_LENGTH];
    }
    return pieces[slot];
  }

  private static ByteBuffer[] slices(@Nullable ByteBuffer[] slots, int[] chosen) {
    ByteBuffer[] slices = new ByteBuffer[chosen.length];
    for (int i = 0; i < chosen.length; i++) {
      ByteBuffer symbol = slots[chosen[i]];
      if (symbol == null) {
        throw new IllegalArgumentException("A message symbol that a wanted node touches is null");
      }
      slices[i] = symbol.slice();
    }
    return slices;
  }
}
