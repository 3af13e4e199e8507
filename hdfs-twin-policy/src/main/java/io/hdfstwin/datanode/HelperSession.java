package io.hdfstwin.datanode;

import io.hdfstwin.code.Buffers;
import io.hdfstwin.code.GroupLayout;
import io.hdfstwin.code.TwinCode;
import io.hdfstwin.code.TwinCoder;
import io.hdfstwin.protocol.HelperRequest;
import io.hdfstwin.protocol.ReplyWriter;
import io.hdfstwin.protocol.SharedDigests;
import io.hdfstwin.rawcoder.TwinCodecs;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.BitSet;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.TwinDataNodeAccess;
import org.apache.hadoop.hdfs.util.DataTransferThrottler;
import org.jspecify.annotations.Nullable;

/** Computes and sends the reply to one authorized helper request. */
@InterfaceAudience.Private
final class HelperSession implements AutoCloseable {
  /** Throttles are paid in steps, so that the reader hears from the helper in between. */
  private static final int THROTTLE_STEP = 16 * 1024;

  private final DataNode node;
  private final HelperRequest request;
  private final GroupLayout layout;
  private final TwinCode code;
  private final ReplyWriter reply;
  private final TwinDataNodeMetrics metrics;
  private final TwinCoder coder;
  private final BufferLease buffers = new BufferLease();

  HelperSession(
      DataNode node, HelperRequest request, ReplyWriter reply, TwinDataNodeMetrics metrics) {
    this.node = node;
    this.request = request;
    this.layout = request.layout();
    this.code = layout.code();
    this.reply = reply;
    this.metrics = metrics;
    this.coder = TwinCodecs.newCoder(node.getConf(), request.schema());
  }

  void run() throws IOException {
    boolean digests = request.kind() == HelperRequest.Kind.DIGESTS;
    BitSet symbols = new BitSet();
    symbols.set(0, code.dimension());
    if (!digests) {
      symbols = code.support(request.lost());
    }
    boolean strided = symbols.cardinality() < code.dimension();
    try (ReplicaReader replica = new ReplicaReader(node, request, strided, buffers)) {
      reply.accept(replica.checksum());
      if (digests) {
        sendDigests(replica, symbols);
      } else {
        sendProducts(replica, symbols);
      }
    }
  }

  private void sendProducts(ReplicaReader replica, BitSet symbols) throws IOException {
    ByteBuffer frame = takeProductBuffer(ReplyWriter.FRAME_OVERHEAD);
    DataTransferThrottler sendThrottle = TwinDataNodeAccess.readThrottler(node);
    for (long stripe = request.firstStripe(); stripe < request.endStripe(); stripe++) {
      int symbol = request.sentSymbolLength(stripe);
      int tail = request.sentTailLength(stripe);
      if (symbol + tail == 0) {
        continue;
      }
      ByteBuffer cell = replica.read(stripe, symbols, symbol, tail > 0);
      ByteBuffer product = product(cell, stripe, request.lost(), ReplyWriter.payloadOf(frame));
      // The tail moves up, over the zeros that are not sent.
      Buffers.copy(Buffers.view(cell, cell.remaining() - tail, tail),
          Buffers.view(product, symbol, tail));
      pay(node.getEcReconstuctReadThrottler(), countDiskReads(replica));
      pay(sendThrottle, symbol + tail);
      countSent(symbol + tail);
      reply.send(frame, symbol + tail);
    }
  }

  private void sendDigests(ReplicaReader replica, BitSet symbols) throws IOException {
    int[] partners = code.nodesOf(1 - code.typeOf(request.helper())).stream().toArray();
    MessageDigest[] digests = new MessageDigest[partners.length];
    Arrays.setAll(digests, i -> DigestUtils.getDigest(SharedDigests.ALGORITHM));
    ByteBuffer scratch = takeProductBuffer(0);
    ByteArrayOutputStream tails = new ByteArrayOutputStream();
    for (long stripe = request.firstStripe(); stripe < request.endStripe(); stripe++) {
      int width = layout.symbolLength(stripe);
      ByteBuffer cell = replica.read(stripe, symbols, width, true);
      for (int i = 0; i < partners.length; i++) {
        digests[i].update(Buffers.view(product(cell, stripe, partners[i], scratch), 0, width));
      }
      for (int i = cell.limit() - layout.tailLength(stripe); i < cell.limit(); i++) {
        tails.write(cell.get(i));
      }
      countDiskReads(replica);
      reply.keepAlive();
    }
    ByteArrayOutputStream payload = new ByteArrayOutputStream();
    for (MessageDigest digest : digests) {
      payload.write(digest.digest());
    }
    tails.writeTo(payload);
    countSent(payload.size());
    reply.send(payload.toByteArray());
  }

  /** Sizes are rounded up, so that the pool sees few different ones. */
  private ByteBuffer takeProductBuffer(int extra) {
    return buffers.take(
        2 * Integer.highestOneBit(layout.symbolLength(0) + code.dimension() + extra));
  }

  private ByteBuffer product(ByteBuffer cell, long stripe, int partner, ByteBuffer space) {
    ByteBuffer product =
        Buffers.view(space, 0, layout.symbolLength(stripe) + layout.tailLength(stripe));
    coder.innerProduct(request.helper(), cell, partner, product);
    return product;
  }

  private long countDiskReads(ReplicaReader replica) {
    long bytes = replica.takeBytesRead();
    metrics.bytesReadFromDisk.incr(bytes);
    return bytes;
  }

  private void countSent(int bytes) {
    metrics.bytesServed.incr(bytes);
    node.getMetrics().incrBytesRead(bytes);
  }

  private void pay(@Nullable DataTransferThrottler throttle, long bytes) throws IOException {
    for (long left = bytes; throttle != null && left > 0; left -= THROTTLE_STEP) {
      throttle.throttle(Math.min(left, THROTTLE_STEP));
      reply.keepAlive();
    }
  }

  @Override
  public void close() {
    coder.close();
    buffers.close();
  }
}
