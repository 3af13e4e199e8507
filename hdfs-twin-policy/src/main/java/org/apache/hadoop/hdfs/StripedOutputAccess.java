package org.apache.hadoop.hdfs;

import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSOutputSummer;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedStripedBlock;
import org.apache.hadoop.io.erasurecode.rawcoder.RawErasureEncoder;
import org.jspecify.annotations.Nullable;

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

  public DFSClient client() {
    return stream.dfsClient;
  }

  public Configuration configuration() {
    return stream.dfsClient.getConfiguration();
  }

  public ErasureCodingPolicy policy() {
    return stream.getStripedDataStreamer(0).stat.getErasureCodingPolicy();
  }

  /** The newest group, with the bytes that it has been given; null before the first. */
  public @Nullable ExtendedBlock group() {
    return stream.getBlock();
  }

  /** Whether the stream is open, and the newest group is neither empty nor full. */
  public boolean isWithinGroup() {
    ExtendedBlock group = group();
    return !stream.closed && group != null && group.getNumBytes() > 0
        && group.getNumBytes() < stream.blockSize * policy().getNumDataUnits();
  }

  /** Whether it was closed or aborted, as happens when its file system is closed. */
  public boolean isClosed() {
    return stream.closed;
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

  /** Raises the limit of dfs.client.ec.write.failed.blocks.tolerated, where Hadoop has it. */
  public void tolerateMore(int failures) throws IOException {
    try {
      Field limit = field("failedBlocksTolerated");
      limit.setInt(stream, Math.min(limit.getInt(stream) + failures, policy().getNumParityUnits()));
    } catch (NoSuchFieldException beforeHadoop35) {
      // The limit is the number of parity blocks.
    } catch (IllegalAccessException e) {
      throw unsupported("failedBlocksTolerated", e);
    }
  }

  /** Tells whether the streamer of a block index is still at work. */
  public boolean isHealthy(int index) {
    return stream.getStripedDataStreamer(index).isHealthy();
  }

  /** The block that a streamer has been given and has not yet connected for, if there is one. */
  public @Nullable LocatedBlock unopenedBlock(int index) {
    return stream.getStripedDataStreamer(index).peekFollowingBlock();
  }

  /** Gives the unopened blocks new tokens. The generation stamp that comes with them is unused. */
  public void renewTokens() throws IOException {
    LocatedStripedBlock renewed = (LocatedStripedBlock) stream.dfsClient.namenode
        .updateBlockForPipeline(stream.getBlock(), stream.dfsClient.clientName);
    for (int i = 0; i < renewed.getBlockIndices().length; i++) {
      LocatedBlock block = unopenedBlock(renewed.getBlockIndices()[i]);
      if (block != null) {
        block.setBlockToken(renewed.getBlockTokens()[i]);
      }
    }
  }

  /**
   * Stops a streamer that has sent nothing of the current group, and records it as a failure that
   * has been dealt with, so that the stream neither warns nor rebuilds the other pipelines.
   *
   * @return the block that it would have written
   */
  public @Nullable LocatedBlock retire(int index) throws IOException {
    StripedDataStreamer streamer = stream.getStripedDataStreamer(index);
    // Or closing a stream whose streamers have all stopped would count this one as a success.
    streamer.getLastException().set(new IOException("Block " + index + " is not sent"));
    streamer.close(true);
    failedStreamers().add(streamer);
    return coordinator().getFollowingBlocks().poll(index);
  }

  /** Hands on the bytes that are waiting for a checksum. Nothing may be written after it. */
  public void flushLastChunk() throws IOException {
    invoke(FSOutputSummer.class, stream, "flushBuffer", new Class<?>[0]);
  }

  /** Sends the stripe as the last of its group, waits for the acks, and deals with failures. */
  public void finishStripe() throws IOException {
    synchronized (stream) {
      if (Boolean.TRUE.equals(call(stream, "generateParityCellsForLastStripe"))) {
        stream.writeParityCells();
      }
      stream.enqueueAllCurrentPackets();
      stream.flushAllInternals();
      call(stream, "checkStreamerFailures", boolean.class, false);
    }
  }

  /** After {@link #finishStripe}: finalizes the group's blocks, and asks for the next group. */
  public void beginNextGroup() throws IOException {
    synchronized (stream) {
      for (int index = 0; index < streamers(); index++) {
        if (!queueLastPacket(index)) {
          // It has failed, or the group is too short for it. The next group replaces it.
          stream.getStripedDataStreamer(index).close(true);
          coordinator().getFollowingBlocks().poll(index);
        }
      }
      call(stream, "setCurrentStreamer", int.class, 0);
      call(get("cellBuffers"), "clear");
      call(stream, "allocateNewBlock");
    }
  }

  /** After {@link #finishStripe}: finalizes the group's blocks, and waits for them. */
  public void endBlocks() throws IOException {
    synchronized (stream) {
      List<StripedDataStreamer> ending = new ArrayList<>();
      for (int index = 0; index < streamers(); index++) {
        if (queueLastPacket(index)) {
          ending.add(stream.getStripedDataStreamer(index));
        }
      }
      call(get("cellBuffers"), "clear");
      for (StripedDataStreamer streamer : ending) {
        try {
          streamer.waitForAckedSeqno(streamer.getLastQueuedSeqno());
        } catch (IOException e) {
          // As in a stock close, it is too late to rebuild the other pipelines.
          DFSClient.LOG.warn("Cannot end a block of {}", path(), e);
          streamer.close(true);
        }
        if (!streamer.isHealthy()) {
          failedStreamers().add(streamer);
        }
      }
    }
  }

  /** Returns false if the streamer has failed or has no bytes. */
  private boolean queueLastPacket(int index) throws IOException {
    call(stream, "setCurrentStreamer", int.class, index);
    StripedDataStreamer streamer = stream.getStripedDataStreamer(index);
    if (!streamer.isHealthy() || streamer.getBytesCurBlock() == 0) {
      return false;
    }
    stream.setCurrentPacketToEmpty();
    streamer.queuePacket(stream.currentPacket);
    stream.currentPacket = null;
    streamer.setBytesCurBlock(0);
    return true;
  }

  /** Stops every streamer. Later writes, and {@code close()}, then throw with this message. */
  public void fail(String message) throws IOException {
    ((ExceptionLastSeen) get("exceptionLastSeen")).set(new IOException(message));
    for (int index = 0; index < streamers(); index++) {
      StripedDataStreamer streamer = stream.getStripedDataStreamer(index);
      streamer.getLastException().set(new IOException(message));
      streamer.close(true);
    }
  }

  @SuppressWarnings("unchecked")
  private List<StripedDataStreamer> failedStreamers() throws IOException {
    return (List<StripedDataStreamer>) get("failedStreamers");
  }

  private int streamers() {
    return policy().getNumDataUnits() + policy().getNumParityUnits();
  }

  private DFSStripedOutputStream.Coordinator coordinator() throws IOException {
    return (DFSStripedOutputStream.Coordinator) get("coordinator");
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

  private static @Nullable Object call(Object target, String name) throws IOException {
    return invoke(target.getClass(), target, name, new Class<?>[0]);
  }

  private static void call(Object target, String name, Class<?> type, Object argument)
      throws IOException {
    invoke(target.getClass(), target, name, new Class<?>[] {type}, argument);
  }

  private static @Nullable Object invoke(Class<?> owner, Object target, String name,
      Class<?>[] types, Object... arguments) throws IOException {
    try {
      Method method = owner.getDeclaredMethod(name, types);
      method.setAccessible(true);
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      Throwable cause = e.getCause();
      throw cause instanceof IOException ? (IOException) cause : new IOException(cause);
    } catch (ReflectiveOperationException e) {
      throw unsupported(name, e);
    }
  }

  private static IOException unsupported(String name, ReflectiveOperationException cause) {
    return new IOException("hdfs-twin cannot write with this version of Hadoop: it cannot reach "
        + "DFSStripedOutputStream." + name, cause);
  }
}
