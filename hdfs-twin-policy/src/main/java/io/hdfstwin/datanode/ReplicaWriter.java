package io.hdfstwin.datanode;

import io.hdfstwin.code.Buffers;
import java.io.Closeable;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.WritableByteChannel;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.datanode.BlockMetadataHeader;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.ReplicaHandler;
import org.apache.hadoop.hdfs.server.datanode.ReplicaInPipeline;
import org.apache.hadoop.hdfs.server.datanode.ReplicaNotFoundException;
import org.apache.hadoop.hdfs.server.datanode.TwinDataNodeAccess;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsDatasetSpi;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.ReplicaOutputStreams;
import org.apache.hadoop.io.DataOutputBuffer;
import org.apache.hadoop.util.DataChecksum;
import org.jspecify.annotations.Nullable;

/**
 * Stores a rebuilt block on this DataNode. Until {@link #finish()} it is a temporary replica, which
 * nobody reads, and which closing or a restart deletes.
 */
@InterfaceAudience.Private
final class ReplicaWriter implements Closeable {
  private final DataNode node;
  private final ExtendedBlock block;
  private final ReplicaHandler handler;
  private final ReplicaInPipeline replica;
  private final BufferLease buffers = new BufferLease();
  private final int cellSize;
  private @Nullable Files files;
  private long written;
  private boolean finished;

  ReplicaWriter(DataNode node, GroupTask task, StorageType storageType, String storageId)
      throws IOException {
    this.node = node;
    this.block = task.block(task.lost);
    this.cellSize = task.layout.cellSize();
    clearStaleReplica(node.getFSDataset(), block);
    handler = node.getFSDataset().createTemporary(storageType, storageId, block, false);
    replica = handler.getReplica();
  }

  /**
   * Lease recovery leaves the replicas that it drops on their nodes, unknown to the NameNode until
   * the next full block report, and there they block this one. Deleting is asynchronous and could
   * hit the new replica, so this repair gives way; the NameNode orders it again within seconds.
   */
  private static void clearStaleReplica(FsDatasetSpi<?> dataset, ExtendedBlock block)
      throws IOException {
    Block old;
    try {
      old = dataset.getStoredBlock(block.getBlockPoolId(), block.getBlockId());
    } catch (ReplicaNotFoundException e) {
      return; // Hadoop 3.5 throws where earlier versions return null.
    }
    if (old != null && old.getGenerationStamp() < block.getGenerationStamp()
        && !dataset.isValidRbw(new ExtendedBlock(block.getBlockPoolId(), old))) {
      dataset.invalidate(block.getBlockPoolId(), new Block[] {old});
      throw new IOException("The stale replica " + old + " is in the way, and is being deleted");
    }
  }

  /** Appends a cell. The first call decides how the replica is checksummed. */
  void write(ByteBuffer cell, DataChecksum checksum) throws IOException {
    if (files == null) {
      files = new Files(replica.createStreams(true, checksum));
      files.writeFully(files.sums, files.header());
    }
    ByteBuffer sums = Buffers.view(files.sumSpace, 0, checksum.getChecksumSize(cell.remaining()));
    checksum.calculateChunkedSums(cell, sums);
    written += cell.remaining();
    files.writeFully(files.data, cell.duplicate());
    files.writeFully(files.sums, sums);
    replica.setNumBytes(written);
    replica.setLastChecksumAndDataLen(written, null);
    // This gives back the space that was reserved for these bytes.
    replica.setBytesAcked(written);
    node.getMetrics().incrBytesWritten(cell.remaining());
  }

  /** Finalizes the replica and tells the NameNode. */
  void finish() throws IOException {
    if (files == null || written != block.getNumBytes()) {
      throw new IOException(block + " has " + written + " of " + block.getNumBytes() + " bytes");
    }
    boolean sync = TwinDataNodeAccess.syncsOnClose(node);
    if (sync) {
      files.streams.syncChecksumOut();
      files.streams.syncDataOut();
    }
    // Closed one by one, because ReplicaOutputStreams.close() hides errors.
    files.data.close();
    files.sums.close();
    node.getFSDataset().finalizeBlock(block, sync);
    finished = true;
    node.getMetrics().incrBlocksWritten();
    node.notifyNamenodeReceivedBlock(
        block, null, replica.getStorageUuid(), replica.isOnTransientStorage());
  }

  @Override
  public void close() throws IOException {
    try {
      if (files != null) {
        files.streams.close();
      }
      if (!finished) {
        replica.releaseAllBytesReserved();
        node.getFSDataset().unfinalizeBlock(block);
      }
    } finally {
      buffers.close();
      handler.close();
    }
  }

  /** The block file and the checksum file. */
  private final class Files {
    final ReplicaOutputStreams streams;
    final WritableByteChannel data;
    final WritableByteChannel sums;
    final ByteBuffer sumSpace;

    Files(ReplicaOutputStreams streams) {
      this.streams = streams;
      data = channel(streams.getDataOut());
      sums = channel(streams.getChecksumOut());
      sumSpace = buffers.take(streams.getChecksum().getChecksumSize(cellSize));
    }

    private WritableByteChannel channel(OutputStream out) {
      return out instanceof FileOutputStream
          ? ((FileOutputStream) out).getChannel() : Channels.newChannel(out);
    }

    ByteBuffer header() throws IOException {
      DataOutputBuffer header = new DataOutputBuffer();
      BlockMetadataHeader.writeHeader(header, streams.getChecksum());
      return ByteBuffer.wrap(header.getData(), 0, header.getLength());
    }

    /** Channels pass by the DataNode's watch on failing disks, so it is told here. */
    void writeFully(WritableByteChannel file, ByteBuffer bytes) throws IOException {
      try {
        while (bytes.hasRemaining()) {
          file.write(bytes);
        }
      } catch (IOException e) {
        node.checkDiskErrorAsync(replica.getReplicaInfo().getVolume());
        throw e;
      }
    }
  }
}
