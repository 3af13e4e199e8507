package io.hdfstwin.testing;

import java.io.DataInputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.datanode.BlockMetadataHeader;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.util.DataChecksum;

/** One internal block on one DataNode's disk. */
public final class Replica {
  public final DataNode node;
  public final ExtendedBlock block;

  public Replica(DataNode node, ExtendedBlock block) {
    this.node = node;
    this.block = block;
  }

  public byte[] bytes() throws IOException {
    return Files.readAllBytes(dataFile().toPath());
  }

  public File dataFile() throws IOException {
    return new File(node.getFSDataset().getBlockLocalPathInfo(block).getBlockPath());
  }

  public File checksumFile() throws IOException {
    return new File(node.getFSDataset().getBlockLocalPathInfo(block).getMetaPath());
  }

  /** Flips the bytes of a range, as a failing disk would: the checksums no longer match. */
  public void corrupt(int offset, int length) throws IOException {
    byte[] bytes = bytes();
    for (int i = offset; i < offset + length; i++) {
      bytes[i] ^= 0x5a;
    }
    try (RandomAccessFile file = new RandomAccessFile(dataFile(), "rw")) {
      file.write(bytes);
    }
  }

  /** Flips every byte. */
  public void corrupt() throws IOException {
    corrupt(0, (int) dataFile().length());
  }

  /** Flips the bytes of a range and rewrites the checksums to match, as a faulty coder would. */
  public void falsify(int offset, int length) throws IOException {
    corrupt(offset, length);
    byte[] bytes = bytes();
    DataChecksum checksum;
    try (FileInputStream in = new FileInputStream(checksumFile())) {
      checksum = BlockMetadataHeader.readHeader(new DataInputStream(in)).getChecksum();
    }
    byte[] sums = new byte[checksum.getChecksumSize(bytes.length)];
    checksum.calculateChunkedSums(bytes, 0, bytes.length, sums, 0);
    try (RandomAccessFile file = new RandomAccessFile(checksumFile(), "rw")) {
      file.seek(BlockMetadataHeader.getHeaderSize());
      file.write(sums);
    }
  }

  /** Deletes the replica; its DataNode then tells the NameNode. Far quicker than a kill. */
  public void delete() throws IOException {
    node.getFSDataset().invalidate(block.getBlockPoolId(), new Block[] {block.getLocalBlock()});
  }
}
