package org.apache.hadoop.hdfs.server.namenode.sps;

import java.util.Set;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.hdfs.server.namenode.sps.StoragePolicySatisfier.DatanodeWithStorage;

/** What the storage policy satisfier knows of a DataNode, which is package-private. */
@InterfaceAudience.Private
public final class TwinSatisfierAccess {
  private TwinSatisfierAccess() {
  }

  /** The types of storage on which the node has room. */
  public static Set<StorageType> storageTypes(DatanodeWithStorage node) {
    return node.getStorageTypes();
  }
}
