package org.apache.hadoop.hdfs.server.blockmanagement;

import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.protocol.Block;

/** Reaches a DataNode's report of one replica, which a standby NameNode has put off. */
@InterfaceAudience.Private
public final class QueuedReportAccess {
  private final PendingDataNodeMessages.ReportedBlockInfo report;

  public QueuedReportAccess(Object report) {
    this.report = (PendingDataNodeMessages.ReportedBlockInfo) report;
  }

  public Block block() {
    return report.getBlock();
  }

  public DatanodeStorageInfo storage() {
    return report.getStorageInfo();
  }

  public boolean isDeletion() {
    return report.getReportedState() == null;
  }
}
