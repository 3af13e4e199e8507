package org.apache.hadoop.io.erasurecode.rawcoder;

import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.io.erasurecode.ErasureCoderOptions;

/**
 * Lets a class in another package be a decoder: Hadoop's abstract methods take package-private
 * types. A subclass overrides the public methods, so that these two are never reached.
 */
@InterfaceAudience.Private
public abstract class WholeBufferDecoder extends RawErasureDecoder {
  protected WholeBufferDecoder(ErasureCoderOptions options) {
    super(options);
  }

  @Override
  protected final void doDecode(ByteBufferDecodingState state) {
    throw new UnsupportedOperationException(getClass() + " was called past its decode methods");
  }

  @Override
  protected final void doDecode(ByteArrayDecodingState state) {
    throw new UnsupportedOperationException(getClass() + " was called past its decode methods");
  }
}
