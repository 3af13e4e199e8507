package io.hdfstwin.protocol;

import io.hdfstwin.code.Buffers;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.DFSClient;
import org.apache.hadoop.hdfs.net.Peer;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.protocol.LocatedStripedBlock;
import org.apache.hadoop.hdfs.security.token.block.BlockTokenIdentifier;
import org.apache.hadoop.io.IOUtils;
import org.apache.hadoop.net.NetUtils;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.util.DataChecksum;
import org.jspecify.annotations.Nullable;

/** One request to a helper, on a data-transfer connection that has done its SASL handshake. */
@InterfaceAudience.Private
public final class HelperClient implements Closeable {
  private final Peer peer;
  private final HelperRequest request;
  private final ReplyReader reply;
  private final int bytesSent;
  private @Nullable DataChecksum checksum;
  private long nextStripe;

  /** Sends the request without waiting for the reply, and takes over the connection. */
  public HelperClient(Peer peer, HelperRequest request, Token<BlockTokenIdentifier> token)
      throws IOException {
    this.peer = peer;
    this.request = request;
    nextStripe = request.firstStripe();
    try {
      reply = new ReplyReader(peer.getInputStream());
      byte[] message = new RequestMessage(request, token).toBytes();
      peer.getOutputStream().write(message);
      peer.getOutputStream().flush();
      bytesSent = message.length;
    } catch (IOException e) {
      IOUtils.closeStream(peer);
      throw e;
    }
  }

  /**
   * Asks for the digests of one internal block, as an HDFS client.
   *
   * @param location a position in the group's arrays of locations, indices and tokens
   */
  public static HelperClient forDigests(DFSClient client, LocatedStripedBlock group, int location,
      ErasureCodingPolicy policy, long firstStripe, long endStripe) throws IOException {
    HelperRequest request = new HelperRequest(HelperRequest.Kind.DIGESTS, group.getBlock(),
        policy.getSchema(), policy.getCellSize(), group.getBlockIndices()[location], 0,
        firstStripe, endStripe);
    DatanodeInfo node = group.getLocations()[location];
    Token<BlockTokenIdentifier> token = group.getBlockTokens()[location];
    InetSocketAddress address =
        NetUtils.createSocketAddr(node.getXferAddr(client.getConf().isConnectToDnViaHostname()));
    return new HelperClient(client.newConnectedPeer(address, token, node), request, token);
  }

  public HelperRequest request() {
    return request;
  }

  /**
   * Waits until the helper accepts, and returns how its replica is checksummed.
   *
   * @throws HelperException with status UNSUPPORTED if it hangs up without a word, which is what a
   *     DataNode without the agent does
   */
  public DataChecksum awaitAcceptance() throws IOException {
    if (checksum == null) {
      try {
        checksum = reply.readAcceptance();
      } catch (InterruptedIOException e) {
        throw e;
      } catch (IOException e) {
        if (reply.bytesReceived() > 0) {
          throw e;
        }
        throw new HelperException(HelperStatus.UNSUPPORTED,
            "the DataNode hung up on the request, as one without the hdfs-twin agent does");
      }
    }
    return checksum;
  }

  /** The stripe whose product comes next. */
  public long nextStripe() {
    return nextStripe;
  }

  /**
   * Overwrites a buffer of w bytes and a tail with the next product. What is not sent is zeroed.
   *
   * @return the bytes of it that were sent
   */
  public int readProduct(ByteBuffer product) throws IOException {
    awaitAcceptance();
    int width = request.layout().symbolLength(nextStripe);
    int symbol = request.sentSymbolLength(nextStripe);
    int tail = request.sentTailLength(nextStripe);
    Buffers.zero(Buffers.view(product, symbol, product.remaining() - symbol));
    if (symbol + tail > 0) {
      reply.read(Buffers.view(product, 0, symbol), Buffers.view(product, width, tail));
    }
    nextStripe++;
    return symbol + tail;
  }

  public SharedDigests readDigests() throws IOException {
    awaitAcceptance();
    return SharedDigests.read(request, reply);
  }

  /** The bytes sent and received so far, without those of SASL and TCP. */
  public long bytesMoved() {
    return bytesSent + reply.bytesReceived();
  }

  @Override
  public void close() {
    IOUtils.closeStream(peer);
  }
}
