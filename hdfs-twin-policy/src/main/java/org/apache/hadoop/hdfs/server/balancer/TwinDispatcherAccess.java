package org.apache.hadoop.hdfs.server.balancer;

import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.server.balancer.Dispatcher.DBlockStriped;
import org.apache.hadoop.hdfs.server.balancer.Dispatcher.DDatanode.StorageGroup;

/** What the Balancer and the Mover know of a block group, which is package-private. */
@InterfaceAudience.Private
public final class TwinDispatcherAccess {
  private TwinDispatcherAccess() {
  }

  public static int dataUnits(DBlockStriped group) {
    return group.dataBlockNum;
  }

  public static int cellSize(DBlockStriped group) {
    return group.cellSize;
  }

  /** The internal block at one of the group's locations. */
  public static Block blockAt(DBlockStriped group, StorageGroup location) {
    return group.getInternalBlock(location).getBlock();
  }
}
