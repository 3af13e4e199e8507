package org.apache.hadoop.hdfs;

import java.io.IOException;
import java.lang.reflect.Field;
import java.util.List;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.io.erasurecode.rawcoder.RawErasureEncoder;

/**
 * Reaches the streamers and the encoder of a striped output stream. Static factories build that
 * stream, so a subclass cannot be put in its place. Only the writing thread may call this class.
 */
@InterfaceAudience.Private
public final class StripedOutputAccess {
  private final DFSStripedOutputStream stream;

  public StripedOutputAccess(DFSStripedOutputStream stream) {
    this.stream = stream;
  }

  public String path() {
    return stream.src;
  }

  public Configuration configuration() {
    return stream.dfsClient.getConfiguration();
  }

  public ErasureCodingPolicy policy() {
    return stream.getStripedDataStreamer(0).stat.getErasureCodingPolicy();
  }

  public RawErasureEncoder encoder() throws IOException {
    return (RawErasureEncoder) get("encoder");
  }

  /** Replaces the encoder. The stream releases the new one only. */
  public void setEncoder(RawErasureEncoder encoder) throws IOException {
    try {
      field("encoder").set(stream, encoder);
    } catch (ReflectiveOperationException e) {
      throw unsupported("encoder", e);
    }
  }

  /** Tells whether the streamer of a block index is still at work. */
  public boolean isHealthy(int index) {
    return stream.getStripedDataStreamer(index).isHealthy();
  }

  /**
   * Stops a streamer that has sent nothing of the current group, and records it as a failure that
   * has been dealt with, so that the stream neither warns nor rebuilds the other pipelines.
   */
  @SuppressWarnings("unchecked")
  public void retire(int index) throws IOException {
    StripedDataStreamer streamer = stream.getStripedDataStreamer(index);
    streamer.close(true);
    ((DFSStripedOutputStream.Coordinator) get("coordinator")).getFollowingBlocks().poll(index);
    ((List<StripedDataStreamer>) get("failedStreamers")).add(streamer);
  }

  /** Stops every streamer. Later writes, and {@code close()}, then throw with this message. */
  public void fail(String message) throws IOException {
    ((ExceptionLastSeen) get("exceptionLastSeen")).set(new IOException(message));
    int streamers = policy().getNumDataUnits() + policy().getNumParityUnits();
    for (int index = 0; index < streamers; index++) {
      StripedDataStreamer streamer = stream.getStripedDataStreamer(index);
      streamer.getLastException().set(new IOException(message));
      streamer.close(true);
    }
  }

  private Object get(String name) throws IOException {
    try {
      return field(name).get(stream);
    } catch (ReflectiveOperationException e) {
      throw unsupported(name, e);
    }
  }

  private static Field field(String name) throws NoSuchFieldException {
    Field field = DFSStripedOutputStream.class.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }

  private static IOException unsupported(String name, ReflectiveOperationException cause) {
    return new IOException("hdfs-twin cannot write with this version of Hadoop: it cannot reach "
        + "the field DFSStripedOutputStream." + name, cause);
  }
}
