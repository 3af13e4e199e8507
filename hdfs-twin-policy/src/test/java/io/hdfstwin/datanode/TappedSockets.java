package io.hdfstwin.datanode;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.SocketFactory;
import org.apache.hadoop.hdfs.server.datanode.DataNode;

/**
 * A socket factory for DataNodes. It counts what arrives from each watched port, and can make the
 * connections to a port go wrong part of the way through.
 */
public final class TappedSockets extends SocketFactory {
  private static final Map<Integer, Tap> TAPS = new ConcurrentHashMap<>();

  /** What happens to a connection once it has delivered so many bytes. */
  enum Fault { NONE, CUT, STALL, FLIP }

  /** The connections to one DataNode's transfer port. */
  static final class Tap {
    final AtomicLong received = new AtomicLong();
    private volatile Fault fault = Fault.NONE;
    private volatile long faultAt;
    private final AtomicInteger faultsLeft = new AtomicInteger();

    /** Spoils the next connection that gets this far. */
    void failOnce(Fault kind, long afterBytes) {
      fault = kind;
      faultAt = afterBytes;
      faultsLeft.set(1);
    }
  }

  /** Forgets all counts and faults, and watches these nodes. */
  static void watch(List<DataNode> nodes) {
    TAPS.clear();
    nodes.forEach(node -> TAPS.put(node.getXferPort(), new Tap()));
  }

  static Tap of(DataNode node) {
    return TAPS.get(node.getXferPort());
  }

  static long received() {
    return TAPS.values().stream().mapToLong(tap -> tap.received.get()).sum();
  }

  @Override
  public Socket createSocket() {
    return new TappedSocket();
  }

  @Override
  public Socket createSocket(String host, int port) throws IOException {
    return createSocket(InetAddress.getByName(host), port);
  }

  @Override
  public Socket createSocket(InetAddress host, int port) throws IOException {
    return createSocket(host, port, null, 0);
  }

  @Override
  public Socket createSocket(String host, int port, InetAddress local, int localPort)
      throws IOException {
    return createSocket(InetAddress.getByName(host), port, local, localPort);
  }

  @Override
  public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort)
      throws IOException {
    Socket socket = createSocket();
    socket.bind(new InetSocketAddress(local, localPort));
    socket.connect(new InetSocketAddress(host, port));
    return socket;
  }

  private static final class TappedSocket extends Socket {
    private long delivered;

    @Override
    public InputStream getInputStream() throws IOException {
      InputStream in = super.getInputStream();
      Tap tap = TAPS.get(getPort());
      return tap == null ? in : new FilterInputStream(in) {
        @Override
        public int read() throws IOException {
          byte[] one = new byte[1];
          return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
          int read = in.read(bytes, offset, length);
          if (read > 0) {
            delivered += read;
            tap.received.addAndGet(read);
            if (delivered > tap.faultAt && tap.faultsLeft.compareAndSet(1, 0)) {
              spoil(tap.fault, bytes, offset);
            }
          }
          return read;
        }
      };
    }

    /** After a stall the connection still works, so whoever reads on gets the late bytes. */
    private static void spoil(Fault fault, byte[] bytes, int offset) throws IOException {
      bytes[offset] ^= 0x40;
      if (fault == Fault.CUT) {
        throw new SocketException("Connection reset");
      } else if (fault == Fault.STALL) {
        throw new SocketTimeoutException("Read timed out");
      }
    }
  }
}
