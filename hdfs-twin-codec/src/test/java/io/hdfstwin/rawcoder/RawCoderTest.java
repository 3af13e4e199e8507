package io.hdfstwin.rawcoder;

import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import io.hdfstwin.code.Buffers;
import io.hdfstwin.code.TwinCode;
import io.hdfstwin.code.TwinCoder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.hadoop.io.erasurecode.ECChunk;
import org.apache.hadoop.io.erasurecode.ErasureCoderOptions;
import org.junit.After;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** The raw coder pair, on every back end, erasure subset and kind of buffer. */
@RunWith(Parameterized.class)
public class RawCoderTest {
  private final Random random = new Random(20);
  private final int k;
  private final int n;
  private final TwinCode code;
  private final TwinRawEncoder encoder;
  private final TwinRawDecoder sliceDecoder;
  private final TwinRawDecoder cellDecoder;

  public RawCoderTest(String name, TwinCoderFactory factory, int k, int m) {
    this.k = k;
    this.n = k + m;
    code = factory.code(k, m);
    encoder = factory.createEncoder(new ErasureCoderOptions(k, m));
    sliceDecoder = factory.createDecoder(new ErasureCoderOptions(k, m));
    cellDecoder = factory.createDecoder(new ErasureCoderOptions(k, m)).wholeCells();
  }

  @Parameterized.Parameters(name = "{0} {2}+{3}")
  public static List<Object[]> policies() {
    List<Object[]> policies = new ArrayList<>();
    for (TwinCoderFactory factory : BackEnds.available()) {
      for (int[] units : new int[][] {{6, 8}, {6, 10}, {3, 5}, {2, 2}, {3, 4}}) {
        policies.add(new Object[] {factory.getCoderName(), factory, units[0], units[1]});
      }
    }
    policies.add(new Object[] {"twin-xor_java", new XorTwinCoderFactory(), 6, 8});
    policies.add(new Object[] {"twin-xor_java", new XorTwinCoderFactory(), 2, 4});
    return policies;
  }

  @After
  public void release() {
    encoder.release();
    sliceDecoder.release();
    cellDecoder.release();
  }

  @Test
  public void everyErasureSubsetDecodesOrIsRefusedAsThePlannerSays() throws IOException {
    ByteBuffer[] cells = stripe(3 * k + 1);
    ByteBuffer[] dirty = new ByteBuffer[n];
    Arrays.setAll(dirty, i -> dirty(3 * k + 1));
    int type0Nodes = (n + 1) / 2;
    for (int mask = 0; mask < 1 << n; mask++) {
      BitSet live = BitSet.valueOf(new long[] {mask});
      int live0 = live.get(0, type0Nodes).cardinality();
      int live1 = live.cardinality() - live0;
      assertEquals(live0 >= k || live1 >= k, code.planner().isReadable(live));
      assertEquals(Math.max(0, live0 - k + 1) + Math.max(0, live1 - k + 1),
          code.planner().failuresToLoss(live));
      int[] erased = IntStream.range(0, n).filter(i -> !live.get(i)).toArray();
      int[] erased0 = Arrays.stream(erased).filter(i -> i < type0Nodes).toArray();
      check(cellDecoder, cells, dirty, live, erased, code.planner().isReadable(live));
      check(sliceDecoder, cells, dirty, live, erased0, live0 >= k);
      check(sliceDecoder, cells, dirty, live, erased, live0 >= k && live1 == n / 2);
    }
  }

  private void check(TwinRawDecoder decoder, ByteBuffer[] cells, ByteBuffer[] dirty, BitSet live,
      int[] erased, boolean decodable) throws IOException {
    ByteBuffer[] inputs = new ByteBuffer[n];
    live.stream().forEach(i -> inputs[i] = cells[i].duplicate());
    ByteBuffer[] outputs = new ByteBuffer[erased.length];
    for (int i = 0; i < erased.length; i++) {
      outputs[i] = dirty[i];
      Buffers.copy(cells[(erased[i] + 1) % n], outputs[i]);
    }
    if (!decodable) {
      String message = assertThrows(
          IOException.class, () -> decoder.decode(inputs, erased, outputs)).getMessage();
      assertTrue(message, message.contains("Type 1 has"));
      return;
    }
    decoder.decode(inputs, erased, outputs);
    for (int i = 0; i < erased.length; i++) {
      assertEquals(cells[erased[i]], outputs[i]);
    }
    live.stream().forEach(i -> assertFalse(inputs[i].hasRemaining()));
  }

  @Test
  public void anyLengthDecodesFromType1AndRepairsEveryNode() throws IOException {
    for (int length : IntStream.concat(
        IntStream.rangeClosed(1, 3 * k), IntStream.of(1024, 33_001 * k + 1)).toArray()) {
      ByteBuffer[] cells = stripe(length);
      ByteBuffer[] dirty = new ByteBuffer[n];
      Arrays.setAll(dirty, i -> dirty(length));
      BitSet lastNodes = new BitSet();
      lastNodes.set(n - k, n);
      check(cellDecoder, cells, dirty, lastNodes, IntStream.range(0, n - k).toArray(), true);
      TwinCoder coder = cellDecoder.coder();
      for (int lost = 0; lost < n; lost++) {
        int helperType = 1 - code.typeOf(lost);
        int end = code.nodesOf(helperType).length();
        ByteBuffer[] products = new ByteBuffer[n];
        for (int helper = end - k; helper < end; helper++) {
          products[helper] = dirty(length / k + length % k);
          coder.innerProduct(helper, cells[helper], lost, products[helper]);
        }
        ByteBuffer rebuilt = dirty(length);
        coder.repair(lost, products, rebuilt);
        assertEquals(cells[lost], rebuilt);
      }
    }
  }

  @Test
  public void slicesDecodeWithinType0() throws IOException {
    ByteBuffer[] cells = stripe(100);
    Arrays.setAll(cells, i -> Buffers.view(cells[i], 13, 41));
    int spare = code.constituent(0).length() - k;
    BitSet live = new BitSet();
    live.set(spare, n);
    ByteBuffer[] dirty = {dirty(41), dirty(41)};
    check(sliceDecoder, cells, dirty, live, IntStream.range(0, spare).toArray(), true);
  }

  @Test
  public void arraysAndChunksGiveTheSameBytesAsBuffers() throws IOException {
    byte[][] arrays = new byte[n][50];
    for (int i = 0; i < n; i++) {
      random.nextBytes(arrays[i]);
    }
    Arrays.fill(arrays[1], (byte) 0);
    encoder.encode(Arrays.copyOf(arrays, k), Arrays.copyOfRange(arrays, k, n));
    ECChunk[] chunks = new ECChunk[n];
    Arrays.setAll(chunks,
        i -> new ECChunk(i < k && i != 1 ? ByteBuffer.wrap(arrays[i]) : dirty(50)));
    chunks[1].setAllZero(true);
    encoder.encode(Arrays.copyOf(chunks, k), Arrays.copyOfRange(chunks, k, n));
    for (int i = k; i < n; i++) {
      assertEquals(ByteBuffer.wrap(arrays[i]), chunks[i].getBuffer());
    }
    byte[][] type1 = arrays.clone();
    Arrays.fill(type1, 0, code.firstIndex(1), null);
    byte[][] output = new byte[1][50];
    cellDecoder.decode(type1, new int[] {0}, output);
    assertArrayEquals(arrays[0], output[0]);
  }

  @Test
  public void malformedCallsAreRefused() {
    ByteBuffer[] cells = stripe(20);
    ByteBuffer[] one = {dirty(20)};
    assertThrows(IllegalArgumentException.class, () -> encoder.encode(cells, cells));
    assertThrows(IllegalArgumentException.class,
        () -> cellDecoder.decode(cells, new int[] {n}, one));
    assertThrows(IllegalArgumentException.class,
        () -> cellDecoder.decode(cells, new int[] {0}, new ByteBuffer[] {dirty(19)}));
  }

  private ByteBuffer[] stripe(int length) {
    ByteBuffer[] cells = new ByteBuffer[n];
    Arrays.setAll(cells, i -> dirty(length));
    ByteBuffer[] data = new ByteBuffer[k];
    Arrays.setAll(data, i -> cells[i].duplicate());
    encoder.encode(data, Arrays.copyOfRange(cells, k, n));
    return cells;
  }

  /** Random bytes, on the heap or off it, in the middle of a slice of a larger buffer. */
  private ByteBuffer dirty(int length) {
    byte[] bytes = new byte[length + 16];
    random.nextBytes(bytes);
    ByteBuffer buffer = Buffers.allocate(random.nextBoolean(), bytes.length).put(bytes);
    buffer.position(random.nextInt(8));
    return Buffers.view(buffer.slice(), random.nextInt(8), length);
  }
}
