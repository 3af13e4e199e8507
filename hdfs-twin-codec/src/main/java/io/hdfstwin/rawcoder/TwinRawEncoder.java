package io.hdfstwin.rawcoder;

import io.hdfstwin.code.Buffers;
import io.hdfstwin.code.TwinCoder;
import java.nio.ByteBuffer;
import org.apache.hadoop.io.erasurecode.ECChunk;
import org.apache.hadoop.io.erasurecode.ErasureCoderOptions;
import org.apache.hadoop.io.erasurecode.rawcoder.WholeBufferEncoder;
import org.jspecify.annotations.Nullable;

/**
 * Encodes one stripe a call. The buffers must be its whole cells, padded to the first one's length:
 * Type 1 is transposed, so a slice of a stripe does not encode to a slice of its parity.
 */
public final class TwinRawEncoder extends WholeBufferEncoder {
  private final TwinCoder coder;

  TwinRawEncoder(ErasureCoderOptions options, TwinCoder coder) {
    super(options);
    this.coder = coder;
  }

  /** As with Hadoop's coders, inputs are consumed and outputs keep their position. */
  @Override
  public synchronized void encode(ByteBuffer[] inputs, ByteBuffer[] outputs) {
    RawBuffers.requireAll("inputs", inputs, getNumDataUnits());
    RawBuffers.requireAll("outputs", outputs, getNumParityUnits());
    Buffers.commonLength(inputs, outputs);
    @Nullable ByteBuffer[] nodes = new ByteBuffer[getNumAllUnits()];
    System.arraycopy(outputs, 0, nodes, inputs.length, outputs.length);
    coder.encode(inputs, nodes);
    RawBuffers.consume(inputs);
  }

  @Override
  public void encode(byte[][] inputs, byte[][] outputs) {
    encode(RawBuffers.wrap(inputs), RawBuffers.wrap(outputs));
  }

  @Override
  public void encode(ECChunk[] inputs, ECChunk[] outputs) {
    encode(RawBuffers.unwrap(inputs), RawBuffers.unwrap(outputs));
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
