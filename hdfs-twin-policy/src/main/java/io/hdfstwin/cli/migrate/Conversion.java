package io.hdfstwin.cli.migrate;

import io.hdfstwin.cli.batch.WorkContext;
import io.hdfstwin.cli.cluster.DiskCost;
import io.hdfstwin.cli.frame.Text;
import io.hdfstwin.client.WriteGuard;
import io.hdfstwin.swap.CopyName;
import io.hdfstwin.swap.FileStamp;
import io.hdfstwin.swap.SwapAnswer;
import io.hdfstwin.swap.SwapRequest;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Optional;
import java.util.function.LongConsumer;
import org.apache.hadoop.fs.CreateFlag;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.FileChecksum;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.DFSClient;
import org.apache.hadoop.hdfs.DFSInputStream;
import org.apache.hadoop.hdfs.DFSOutputStream;
import org.apache.hadoop.hdfs.protocol.AlreadyBeingCreatedException;
import org.apache.hadoop.hdfs.protocol.BlockStoragePolicy;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.protocol.HdfsConstants;
import org.apache.hadoop.hdfs.protocol.HdfsLocatedFileStatus;
import org.apache.hadoop.hdfs.protocol.HdfsPathHandle;
import org.apache.hadoop.hdfs.protocol.RecoveryInProgressException;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockStoragePolicySuite;
import org.apache.hadoop.io.IOUtils;
import org.apache.hadoop.ipc.RemoteException;
import org.jspecify.annotations.Nullable;

/**
 * The steps that convert one file. It uses the client's bare streams, so in an encryption zone it
 * copies the cipher text and needs no key.
 */
final class Conversion {
  private static final int BUFFER_BYTES = 256 * 1024;
  private static final BlockStoragePolicySuite STORAGE_POLICIES =
      BlockStoragePolicySuite.createDefaultSuite();

  final String path;
  final String copy;
  private final WorkContext context;
  private final DFSClient client;
  private final HdfsLocatedFileStatus original;
  private final @Nullable ErasureCodingPolicy policy;

  /** {@code policy} is null for replication. */
  Conversion(WorkContext context, String path, HdfsLocatedFileStatus original,
      @Nullable ErasureCodingPolicy policy) {
    this.context = context;
    this.path = path;
    this.original = original;
    this.policy = policy;
    client = context.hdfs.getClient();
    copy = CopyName.beside(path, original.getFileId());
  }

  long length() {
    return original.getLen();
  }

  long diskBefore() {
    return DiskCost.of(original);
  }

  long diskAfter() {
    return policy == null ? length() * replication() : DiskCost.striped(policy, length());
  }

  int dataNodesNeeded() {
    if (length() == 0) {
      return 0;
    }
    return policy == null ? replication() : DiskCost.blocksInGroup(policy, length());
  }

  private short replication() {
    return context.hdfs.getDefaultReplication();
  }

  /** Why the NameNode would not swap the file, if it would not. */
  Optional<Fate> obstacle() throws IOException {
    return SwapRequest.question(path, original).send(client)
        .filter(answer -> answer != SwapAnswer.POSSIBLE).map(Fate::of);
  }

  /** Creates the empty copy, for this user's eyes alone. Empty if another run has its name. */
  Optional<DFSOutputStream> createCopy(Optional<FileChecksum> crc) throws IOException {
    // With SYNC_BLOCK the copy is on disk, as the original was, before the original goes.
    EnumSet<CreateFlag> flags = EnumSet.of(CreateFlag.CREATE, CreateFlag.SYNC_BLOCK);
    long blockSize = original.getBlockSize();
    if (policy == null) {
      flags.add(CreateFlag.SHOULD_REPLICATE);
    } else {
      blockSize += Math.floorMod(-blockSize, (long) policy.getCellSize());
    }
    // CRCs of different polynomials cannot be compared. The chunk size is the default.
    Options.ChecksumOpt checksum =
        crc.map(sum -> new Options.ChecksumOpt(sum.getChecksumOpt().getChecksumType(), -1))
            .orElse(null);
    BlockStoragePolicy storage = STORAGE_POLICIES.getPolicy(original.getStoragePolicy());
    boolean hasStorage =
        original.getStoragePolicy() != HdfsConstants.BLOCK_STORAGE_POLICY_ID_UNSPECIFIED;
    try {
      return Optional.of(client.create(copy, new FsPermission("600"), flags, false, replication(),
          blockSize, null, BUFFER_BYTES, checksum, null, policy == null ? null : policy.getName(),
          hasStorage && storage != null ? storage.getName() : null));
    } catch (FileAlreadyExistsException e) {
      return Optional.empty();
    } catch (RemoteException e) {
      if (e.getClassName().equals(AlreadyBeingCreatedException.class.getName())
          || e.getClassName().equals(RecoveryInProgressException.class.getName())) {
        return Optional.empty();
      }
      throw e;
    }
  }

  /** Fills the copy. {@code progress} hears of each piece. */
  void write(DFSOutputStream out, LongConsumer progress) throws IOException {
    WriteGuard.attach(out);
    // Opened by a handle, the file keeps its access time.
    HdfsPathHandle handle =
        new HdfsPathHandle(path, Optional.of(original.getFileId()), Optional.empty());
    byte[] buffer = new byte[BUFFER_BYTES];
    try (DFSInputStream in = client.open(handle, BUFFER_BYTES, true)) {
      for (long left = length(); left > 0; ) {
        int count = (int) Math.min(buffer.length, left);
        try {
          IOUtils.readFully(in, buffer, 0, count);
        } catch (IOException e) {
          throw new IOException("cannot read it: " + Text.cause(e), e);
        }
        context.throttle(count);
        if (Thread.currentThread().isInterrupted()) {
          throw new InterruptedIOException("Interrupted");
        }
        out.write(buffer, 0, count);
        progress.accept(count);
        left -= count;
      }
    }
  }

  /** Swaps the copy in, if it is the one that was written and is stored as asked. */
  Fate swap(HdfsLocatedFileStatus written, long copyId) throws IOException {
    if (written.getFileId() != copyId) {
      return Fate.CHANGED;
    }
    if (!Objects.equals(written.getErasureCodingPolicy(), policy)) {
      throw new IOException("the NameNode gave its copy another policy than the one asked for");
    }
    return SwapRequest.order(path, original, written).send(client).map(Fate::of)
        .orElse(Fate.CONVERTED);
  }

  boolean isStillOriginal(HdfsLocatedFileStatus now) {
    // Not the access time: a read that meets failures sets that itself.
    return FileStamp.ofContent(now).equals(FileStamp.ofContent(original))
        && !now.getLocatedBlocks().isUnderConstruction();
  }
}
