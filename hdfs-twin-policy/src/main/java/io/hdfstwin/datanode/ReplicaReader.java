package io.hdfstwin.datanode;

import io.hdfstwin.code.Buffers;
import io.hdfstwin.code.GroupLayout;
import io.hdfstwin.protocol.HelperException;
import io.hdfstwin.protocol.HelperRequest;
import io.hdfstwin.protocol.HelperStatus;
import java.io.Closeable;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.fs.ChecksumException;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.datanode.BlockMetadataHeader;
import org.apache.hadoop.hdfs.server.datanode.CorruptMetaHeaderException;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsDatasetSpi;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.LengthInputStream;
import org.apache.hadoop.io.IOUtils;
import org.apache.hadoop.io.nativeio.NativeIO;
import org.apache.hadoop.util.DataChecksum;

/** Reads chosen symbols of a local replica's cells, and verifies their stored checksums. */
@InterfaceAudience.Private
final class ReplicaReader implements Closeable {
  private final ExtendedBlock block;
  private final GroupLayout layout;
  private final int index;
  private final Deque<Closeable> open = new ArrayDeque<>();
  private final FileChannel data;
  private final FileChannel sums;
  private final DataChecksum checksum;
  private final ByteBuffer cell;
  private final ByteBuffer cellSums;
  private long bytesRead;

  /** Throws {@link HelperException} unless the node has the very replica that is asked for. */
  ReplicaReader(DataNode node, HelperRequest request, boolean strided, BufferLease buffers)
      throws IOException {
    block = request.block();
    layout = request.layout();
    index = request.helper();
    FsDatasetSpi<?> dataset = node.getFSDataset();
    Block stored = dataset.isValidBlock(block)
        ? dataset.getStoredBlock(block.getBlockPoolId(), block.getBlockId()) : null;
    if (stored == null || stored.getGenerationStamp() < block.getGenerationStamp()
        || stored.getNumBytes() != block.getNumBytes()) {
      throw new HelperException(HelperStatus.NO_REPLICA,
          "no finalized replica of " + block + " with " + block.getNumBytes() + " bytes");
    }
    try {
      open.push(dataset.getVolume(block).obtainReference());
      data = channel(dataset.getBlockInputStream(block, 0), strided);
      LengthInputStream meta = dataset.getMetaDataInputStream(block);
      if (meta == null) {
        throw corrupt("has no checksum file");
      }
      sums = channel(meta.getWrappedStream(), false);
      checksum = readChecksumHeader();
      // A replica of one small cell needs no buffer as large as the request's cell size.
      int capacity = (int) Math.min(layout.cellSize(), 2L * Integer.highestOneBit(
          layout.cellLength(0)));
      cell = buffers.take(capacity);
      cellSums = buffers.take(checksum.getChecksumSize(capacity));
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  private FileChannel channel(InputStream in, boolean strided) throws IOException {
    open.push(in);
    if (!(in instanceof FileInputStream)) {
      throw new HelperException(HelperStatus.UNSUPPORTED, block + " is not in a local file");
    }
    FileInputStream file = (FileInputStream) in;
    if (strided) {
      // The kernel's read-ahead would fetch the symbols that are skipped.
      NativeIO.POSIX.getCacheManipulator().posixFadviseIfPossible(
          block.getBlockName(), file.getFD(), 0, 0, NativeIO.POSIX.POSIX_FADV_RANDOM);
    }
    return file.getChannel();
  }

  private DataChecksum readChecksumHeader() throws IOException {
    DataChecksum stored;
    try {
      stored = BlockMetadataHeader.preadHeader(sums).getChecksum();
    } catch (CorruptMetaHeaderException e) {
      throw corrupt("has a damaged checksum header");
    }
    // HDFS cannot write a striped file otherwise.
    if (layout.cellSize() % stored.getBytesPerChecksum() != 0) {
      throw new HelperException(HelperStatus.FAILED, block + " has checksums over "
          + stored.getBytesPerChecksum() + " bytes, which do not divide the cell size");
    }
    return stored;
  }

  DataChecksum checksum() {
    return checksum;
  }

  /** The bytes read from the block file since the last call. */
  long takeBytesRead() {
    long taken = bytesRead;
    bytesRead = 0;
    return taken;
  }

  /**
   * Returns the stripe's padded cell, valid until the next call. Only the first bytes of the given
   * symbols and, if asked for, the tail are read; the other bytes are arbitrary.
   */
  ByteBuffer read(long stripe, BitSet symbols, int firstBytes, boolean withTail)
      throws IOException {
    int length = layout.cellLength(stripe);
    int width = layout.symbolLength(stripe);
    int k = layout.code().dimension();
    // Ranges that touch are read as one. The tail counts as symbol k.
    int from = 0;
    int to = 0;
    for (int symbol = 0; symbol <= k; symbol++) {
      if (symbol == k ? withTail : symbols.get(symbol)) {
        if (symbol * width > to) {
          readVerified(stripe, from, to);
          from = symbol * width;
        }
        to = symbol == k ? length : symbol * width + firstBytes;
      }
    }
    readVerified(stripe, from, to);
    int stored = layout.storedLength(index, stripe);
    Buffers.zero(Buffers.view(cell, stored, length - stored));
    return Buffers.view(cell, 0, length);
  }

  private void readVerified(long stripe, int from, int to) throws IOException {
    int stored = layout.storedLength(index, stripe);
    if (from >= Math.min(to, stored)) {
      return;
    }
    int chunk = checksum.getBytesPerChecksum();
    int start = from / chunk * chunk;
    int end = Math.min(stored, (to + chunk - 1) / chunk * chunk);
    long offset = layout.cellOffset(stripe) + start;
    ByteBuffer bytes = Buffers.view(cell, start, end - start);
    ByteBuffer expected = Buffers.view(cellSums, 0, checksum.getChecksumSize(end - start));
    fill(data, offset, bytes);
    fill(sums, BlockMetadataHeader.getHeaderSize() + offset / chunk * checksum.getChecksumSize(),
        expected);
    bytesRead += end - start;
    try {
      checksum.verifyChunkedSums(bytes, expected, block.getBlockName(), offset);
    } catch (ChecksumException e) {
      throw corrupt("fails its checksum at offset " + e.getPos());
    }
  }

  private void fill(FileChannel file, long offset, ByteBuffer buffer) throws IOException {
    ByteBuffer rest = buffer.duplicate();
    while (rest.hasRemaining()) {
      if (file.read(rest, offset + rest.position() - buffer.position()) < 0) {
        throw corrupt("is shorter on disk than recorded");
      }
    }
  }

  private HelperException corrupt(String problem) {
    return new HelperException(HelperStatus.CORRUPT, block + " " + problem);
  }

  @Override
  public void close() {
    open.forEach(IOUtils::closeStream);
    open.clear();
  }
}
