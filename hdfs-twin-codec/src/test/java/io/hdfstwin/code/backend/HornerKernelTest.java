package io.hdfstwin.code.backend;

import static org.junit.Assert.assertEquals;

import io.hdfstwin.code.Buffers;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import org.apache.hadoop.io.erasurecode.rawcoder.util.GF256;
import org.junit.Test;

/** The kernel against Hadoop's multiplication table, a byte at a time. */
public class HornerKernelTest {
  private static final int MARGIN = 9;

  private final Random random = new Random(13);

  @Test
  public void everyCoefficientTimesEveryByte() {
    ByteBuffer input = ByteBuffer.allocate(256);
    byte[][] rows = new byte[256][];
    for (int value = 0; value < 256; value++) {
      input.put(value, (byte) value);
      rows[value] = new byte[] {(byte) value};
    }
    assertMultiplies(new HornerKernel(1, false), rows, input);
  }

  @Test
  public void anyMatrixLengthAlignmentAndKindOfBuffer() {
    assertMultipliesAnything(false);
  }

  @Test
  public void theSameWithHeapBuffersStagedAsOnJava8() {
    assertMultipliesAnything(true);
  }

  private void assertMultipliesAnything(boolean stageHeap) {
    for (int columns : new int[] {1, 2, 3, 4, 6, 7, 20}) {
      HornerKernel kernel = new HornerKernel(columns, stageHeap);
      for (int length : new int[] {1, 7, 8, 9, 3071, 3072, 3073, 4096, 4103, 20_005}) {
        byte[][] rows = new byte[1 + random.nextInt(4)][columns];
        Arrays.stream(rows).forEach(random::nextBytes);
        ByteBuffer[] inputs = new ByteBuffer[columns];
        Arrays.setAll(inputs,
            i -> random.nextBoolean() ? dirty(length) : dirty(length).asReadOnlyBuffer());
        assertMultiplies(kernel, rows, inputs);
      }
    }
  }

  private void assertMultiplies(HornerKernel kernel, byte[][] rows, ByteBuffer... inputs) {
    int length = inputs[0].remaining();
    ByteBuffer[] outputs = new ByteBuffer[rows.length];
    Arrays.setAll(outputs, row -> dirty(length));
    ByteBuffer[] expected = new ByteBuffer[rows.length];
    for (int row = 0; row < rows.length; row++) {
      expected[row] = ByteBuffer.allocate(outputs[row].capacity());
      Buffers.copy(withMargins(outputs[row]), expected[row]);
      for (int i = 0; i < length; i++) {
        byte sum = 0;
        for (int j = 0; j < inputs.length; j++) {
          sum ^= GF256.gfMul(rows[row][j], inputs[j].get(inputs[j].position() + i));
        }
        expected[row].put(outputs[row].position() + i, sum);
      }
    }

    kernel.setMatrix(rows);
    kernel.multiply(inputs, outputs);

    for (int row = 0; row < rows.length; row++) {
      assertEquals(Arrays.toString(rows[row]), expected[row], withMargins(outputs[row]));
      assertEquals(length, outputs[row].remaining());
    }
    Arrays.stream(inputs).forEach(input -> assertEquals(length, input.remaining()));
  }

  /** Random bytes, at any alignment within a larger buffer. */
  private ByteBuffer dirty(int length) {
    byte[] bytes = new byte[length + 2 * MARGIN];
    random.nextBytes(bytes);
    ByteBuffer buffer = Buffers.allocate(random.nextBoolean(), bytes.length);
    Buffers.copy(ByteBuffer.wrap(bytes), buffer);
    return Buffers.view(buffer, random.nextInt(MARGIN), length);
  }

  private static ByteBuffer withMargins(ByteBuffer buffer) {
    ByteBuffer whole = buffer.duplicate();
    whole.clear();
    return whole;
  }
}
