package io.hdfstwin.rawcoder;

import io.hdfstwin.code.Buffers;
import io.hdfstwin.code.Planner;
import io.hdfstwin.code.TwinCode;
import io.hdfstwin.code.TwinCoder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import org.apache.hadoop.HadoopIllegalArgumentException;
import org.apache.hadoop.io.erasurecode.ECChunk;
import org.apache.hadoop.io.erasurecode.ErasureCoderOptions;
import org.apache.hadoop.io.erasurecode.rawcoder.WholeBufferDecoder;
import org.jspecify.annotations.Nullable;

/**
 * Rebuilds erased units, in one of two modes.
 *
 * <p>Stock HDFS hands a decoder arbitrary slices and never says where in a cell they lie. Type 0 is
 * coded byte by byte, so any slice of it decodes, but Type 1 is transposed and a guess would give
 * wrong bytes. The decoder from the factory therefore works within Type 0, and throws on anything
 * else. A caller that passes whole cells asks for {@link #wholeCells()}.
 */
public final class TwinRawDecoder extends WholeBufferDecoder {
  private final TwinCoder coder;
  private final TwinCode code;
  private boolean wholeCells;
  private ByteBuffer scratch = ByteBuffer.allocate(0);

  TwinRawDecoder(ErasureCoderOptions options, TwinCoder coder) {
    super(options);
    this.coder = coder;
    this.code = coder.code();
  }

  /**
   * From now on, decodes any unit from either type. The caller promises that each call's buffers
   * are the whole cells of one stripe, padded to the first one's length.
   *
   * @return this decoder
   */
  public synchronized TwinRawDecoder wholeCells() {
    wholeCells = true;
    return this;
  }

  TwinCoder coder() {
    return coder;
  }

  /**
   * As with Hadoop's coders, inputs are consumed and outputs keep their position. Rebuilding parity
   * while data is missing takes k cells of scratch space, which the decoder keeps.
   *
   * @throws IOException if the inputs do not suffice in this mode; no output is touched then
   */
  @Override
  public synchronized void decode(ByteBuffer[] inputs, int[] erasedIndexes, ByteBuffer[] outputs)
      throws IOException {
    if (inputs.length != code.nodes()) {
      throw new HadoopIllegalArgumentException(
          "Expected " + code.nodes() + " inputs, not " + inputs.length);
    }
    RawBuffers.requireAll("outputs", outputs, erasedIndexes.length);
    int length = Buffers.commonLength(inputs, outputs);
    @Nullable ByteBuffer[] given = inputs.clone();
    @Nullable ByteBuffer[] wanted = new ByteBuffer[code.nodes()];
    for (int i = 0; i < outputs.length; i++) {
      int index = erasedIndexes[i];
      if (index < 0 || index >= wanted.length || wanted[index] != null) {
        throw new HadoopIllegalArgumentException(
            "Erased indices are repeated or out of range: " + Arrays.toString(erasedIndexes));
      }
      wanted[index] = outputs[i];
      given[index] = null;
    }
    requireDecodable(Buffers.present(given), Buffers.present(wanted));
    rebuild(given, wanted, length);
    RawBuffers.consume(inputs);
  }

  @Override
  public synchronized void decode(byte[][] inputs, int[] erasedIndexes, byte[][] outputs)
      throws IOException {
    decode(RawBuffers.wrap(inputs), erasedIndexes, RawBuffers.wrap(outputs));
  }

  @Override
  public synchronized void decode(ECChunk[] inputs, int[] erasedIndexes, ECChunk[] outputs)
      throws IOException {
    decode(RawBuffers.unwrap(inputs), erasedIndexes, RawBuffers.unwrap(outputs));
  }

  private void requireDecodable(BitSet live, BitSet erased) throws IOException {
    Planner planner = code.planner();
    if (wholeCells) {
      if (!planner.isReadable(live)) {
        throw new IOException("Cannot decode from a mix of types: " + planner.describe(live));
      }
    } else if (!planner.isFeasible(0, live) || erased.intersects(code.nodesOf(1))) {
      throw new IOException("Rebuilding " + erased + " needs Type 1 blocks, which are transposed"
          + " and cannot be decoded from slices. Among the blocks read, " + planner.describe(live)
          + ". A client must set fs.hdfs.impl and fs.AbstractFileSystem.hdfs.impl as in"
          + " hdfs-twin's core-site.xml; a daemon needs -javaagent:hdfs-twin.jar");
    }
  }

  /** Within Type 0 both steps treat each byte offset alone, so they are right on slices too. */
  private void rebuild(@Nullable ByteBuffer[] given, @Nullable ByteBuffer[] wanted, int length) {
    int k = code.dimension();
    boolean parityWanted = Buffers.present(wanted).nextSetBit(k) >= 0;
    ByteBuffer[] data = new ByteBuffer[k];
    @Nullable ByteBuffer[] missing = new ByteBuffer[k];
    for (int j = 0; j < k; j++) {
      ByteBuffer cell = given[j];
      if (cell == null) {
        cell = wanted[j] == null && parityWanted ? scratchCell(j, length) : wanted[j];
        missing[j] = cell;
      }
      if (cell != null) {
        data[j] = cell;
      }
      wanted[j] = null;
    }
    if (!Buffers.present(missing).isEmpty()) {
      coder.decode(given, missing);
    }
    if (parityWanted) {
      coder.encode(data, wanted);
    }
  }

  private ByteBuffer scratchCell(int j, int length) {
    int needed = Math.multiplyExact(code.dimension(), length);
    if (scratch.capacity() < needed) {
      scratch = Buffers.allocate(coder.isNative(), needed);
    }
    return Buffers.view(scratch, j * length, length);
  }

  @Override
  public boolean preferDirectBuffer() {
    return coder.isNative();
  }

  @Override
  public synchronized void release() {
    coder.close();
  }
}
