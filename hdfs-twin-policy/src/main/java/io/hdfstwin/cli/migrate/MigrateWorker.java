package io.hdfstwin.cli.migrate;

import io.hdfstwin.cli.batch.FileWorker;
import io.hdfstwin.cli.batch.Results;
import io.hdfstwin.cli.batch.WorkContext;
import io.hdfstwin.cli.batch.WorkItem;
import io.hdfstwin.cli.frame.Text;
import io.hdfstwin.client.ParallelClose;
import io.hdfstwin.swap.CopyName;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.fs.FileChecksum;
import org.apache.hadoop.hdfs.DFSClient;
import org.apache.hadoop.hdfs.DFSOutputStream;
import org.apache.hadoop.hdfs.protocol.HdfsFileStatus;
import org.apache.hadoop.hdfs.protocol.HdfsLocatedFileStatus;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Converts the files of a batch, and removes the copies that dead runs have left. */
@InterfaceAudience.Private
public final class MigrateWorker implements FileWorker {
  private static final Logger LOG = LoggerFactory.getLogger(MigrateWorker.class);

  /** The counters beside those of each {@link Fate}. */
  enum Sum { BYTES_CONVERTED, DISK_BEFORE, DISK_AFTER, LEFTOVERS_REMOVED }

  private final WorkContext context;
  private final DFSClient client;
  private final boolean dryRun;
  private final Target target;
  private final CopyProtection protection;
  private final CompositeCrcs crcs;
  private final Copies copies;
  private final CopySlots slots;

  public MigrateWorker(WorkContext context) throws IOException {
    this.context = context;
    client = context.hdfs.getClient();
    dryRun = context.settings.path(Target.DRY_RUN).asBoolean();
    target = new Target(context.hdfs, context.settings);
    protection = new CopyProtection(context.hdfs);
    crcs = new CompositeCrcs(context.hdfs);
    copies = new Copies(client);
    slots = new CopySlots(context.threads);
  }

  /** One file is copied while the one before it is synced, checked and swapped in. */
  @Override
  public int callersPerThread() {
    return 2;
  }

  @Override
  public void process(WorkItem item, Results results) throws IOException {
    AtomicLong copied = new AtomicLong();
    LongConsumer progress = bytes -> {
      copied.addAndGet(bytes);
      results.advance(item.path, bytes);
    };
    try {
      if (CopyName.isCopy(item.path)) {
        clear(item.path, results);
      } else {
        Fate fate = migrate(item.path, results, progress);
        MigrateSummary.record(results, item.path, fate, fate.words);
      }
    } catch (IOException e) {
      if (Thread.currentThread().isInterrupted() || isAboutTheNameNode(e)) {
        throw e;
      }
      LOG.debug("Cannot convert {}", item.path, e);
      MigrateSummary.record(results, item.path, Fate.FAILED, Text.cause(e));
    }
    results.advance(item.path, Math.max(0, item.bytes - copied.get()));
  }

  /** Trouble that every other file would meet too. */
  private boolean isAboutTheNameNode(IOException failure) {
    try {
      client.getFileInfo("/");
    } catch (IOException e) {
      failure.addSuppressed(e);
      return true;
    }
    return false;
  }

  private Fate migrate(String path, Results results, LongConsumer progress) throws IOException {
    // Two attempts that remove a dead copy at once can hit the one that comes next.
    boolean secondChance = context.inTask;
    while (true) {
      Conversion conversion;
      Fate fate;
      try (CopySlots.Slot slot = slots.take()) {
        HdfsLocatedFileStatus file = client.getLocatedFileInfo(path, false);
        if (file == null || !file.isFile()) {
          return Fate.CHANGED;
        }
        Target.Decision decision = target.decide(path, file);
        if (decision.fate != Fate.CONVERTED) {
          return decision.fate;
        }
        conversion = new Conversion(context, path, file, decision.policy);
        fate = attempt(conversion, slot, progress);
      }
      if (fate == Fate.CONVERTED) {
        results.count(Sum.BYTES_CONVERTED, conversion.length());
        results.count(Sum.DISK_BEFORE, conversion.diskBefore());
        results.count(Sum.DISK_AFTER, conversion.diskAfter());
      }
      if (fate == Fate.CHANGED && isAsWanted(path)) {
        return Fate.AS_WANTED;
      }
      if (fate == Fate.CHANGED && secondChance) {
        secondChance = false;
        continue;
      }
      // A task waits for its rival, because the attempt that ends first has the other killed.
      if (fate != Fate.BUSY || (!clear(conversion.copy, results) && !context.inTask)) {
        return fate;
      }
    }
  }

  /** Returns whether the copy of another run is out of the way. */
  private boolean clear(String copy, Results results) throws IOException {
    Copies.Found found = copies.removeIfDead(copy, () -> results.advance(copy, 0));
    results.count(Sum.LEFTOVERS_REMOVED, found == Copies.Found.REMOVED ? 1 : 0);
    return found != Copies.Found.ALIVE;
  }

  private boolean isAsWanted(String path) throws IOException {
    HdfsFileStatus file = client.getFileInfo(path);
    return file != null && file.isFile() && target.decide(path, file).fate == Fate.AS_WANTED;
  }

  private Fate attempt(Conversion conversion, CopySlots.Slot slot, LongConsumer progress)
      throws IOException {
    try {
      Optional<Fate> obstacle = conversion.obstacle();
      if (obstacle.isPresent()) {
        return obstacle.get();
      }
      protection.requireDataNodes(conversion.dataNodesNeeded());
      return dryRun ? Fate.CONVERTED : convert(conversion, slot, progress);
    } catch (IOException | RuntimeException e) {
      // A user's change breaks the reads in many ways, some of them unchecked, and is no failure.
      HdfsLocatedFileStatus now = client.getLocatedFileInfo(conversion.path, false);
      if (now == null || !now.isFile() || !conversion.isStillOriginal(now)) {
        return Fate.CHANGED;
      }
      throw e instanceof IOException ? (IOException) e : new IOException(e.toString(), e);
    }
  }

  private Fate convert(Conversion conversion, CopySlots.Slot slot, LongConsumer progress)
      throws IOException {
    Optional<FileChecksum> crc = crcOf("cannot read it", conversion.path, conversion.length());
    Optional<DFSOutputStream> created = conversion.createCopy(crc);
    if (!created.isPresent()) {
      return Fate.BUSY;
    }
    DFSOutputStream out = created.get();
    Future<?> alive = copies.keepAlive(conversion.copy);
    Fate fate;
    try {
      conversion.write(out, progress);
      slot.close();
      ParallelClose.close(out);
      HdfsLocatedFileStatus written = protection.await(conversion.copy, () -> progress.accept(0));
      if (!crcOf("cannot check its copy", conversion.copy, conversion.length()).equals(crc)) {
        throw new IOException("its copy has another CRC than it has");
      }
      fate = conversion.swap(written, out.getFileId());
    } catch (IOException | RuntimeException e) {
      if (!discard(conversion.copy, out)) {
        return Fate.CHANGED;
      }
      throw e;
    } finally {
      alive.cancel(false);
    }
    if (fate != Fate.CONVERTED) {
      discard(conversion.copy, out);
    }
    return fate;
  }

  private Optional<FileChecksum> crcOf(String trouble, String path, long length)
      throws IOException {
    try {
      return crcs.of(path, length);
    } catch (IOException e) {
      throw new IOException(trouble + ": " + Text.cause(e), e);
    }
  }

  /** Returns whether the copy was still in its place. */
  private boolean discard(String copy, DFSOutputStream out) throws IOException {
    boolean interrupted = Thread.interrupted();
    try {
      return copies.discard(copy, out.getFileId());
    } finally {
      try {
        out.close();
      } catch (IOException | RuntimeException e) {
        LOG.debug("As expected, the deleted {} does not close", copy, e);
      }
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public void close() throws IOException {
    copies.close();
    crcs.close();
  }
}
