package org.apache.hadoop.io.erasurecode.rawcoder;

import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.io.erasurecode.ErasureCoderOptions;

/**
 * Lets a class in another package be an encoder: Hadoop's abstract methods take package-private
 * types. A subclass overrides the public methods, so that these two are never reached.
 */
@InterfaceAudience.Private
public abstract class WholeBufferEncoder extends RawErasureEncoder {
  protected WholeBufferEncoder(ErasureCoderOptions options) {
    super(options);
  }

  @Override
  protected final void doEncode(ByteBufferEncodingState state) {
    throw new UnsupportedOperationException(getClass() + " was called past its encode methods");
  }

  @Override
  protected final void doEncode(ByteArrayEncodingState state) {
    throw new UnsupportedOperationException(getClass() + " was called past its encode methods");
  }
}
