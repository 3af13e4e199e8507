package io.hdfstwin.placement;

import io.hdfstwin.code.TwinCode;
import io.hdfstwin.common.TwinPolicies;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.hdfs.protocol.BlockType;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicyInfo;
import org.apache.hadoop.hdfs.server.balancer.Dispatcher.DBlockStriped;
import org.apache.hadoop.hdfs.server.balancer.Dispatcher.DDatanode.StorageGroup;
import org.apache.hadoop.hdfs.server.balancer.NameNodeConnector;
import org.apache.hadoop.hdfs.server.balancer.TwinDispatcherAccess;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockPlacementPolicies;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockPlacementPolicy;
import org.apache.hadoop.hdfs.util.StripedBlockUtil;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the Balancer and the Mover from proposing a move that mixes the types. They see neither the
 * codec nor every holder, so this can err; the NameNode then deletes the new copy, not the old.
 */
@InterfaceAudience.Private
public final class BalancerMoves {
  /** By dispatcher. Each iteration of the Balancer has a new one, and so reads the pools again. */
  private static final Map<Object, BalancerMoves> BY_DISPATCHER =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final List<ErasureCodingPolicy> policies = new ArrayList<>();
  private final PlacementRule rule;

  private BalancerMoves(DistributedFileSystem fs, BlockPlacementPolicy placement) {
    // The file system may come from a cache, with another configuration than the tool's.
    Configuration conf = placement instanceof TwinPlacementPolicy
        ? ((TwinPlacementPolicy) placement).configuration() : fs.getConf();
    rule = new PlacementRule(new PoolsFile(conf).pools(), true);
    try {
      for (ErasureCodingPolicyInfo info : fs.getAllErasureCodingPolicies()) {
        policies.add(info.getPolicy());
      }
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot tell twin block groups from others", e);
    }
    policies.sort(Comparator.comparingInt(BalancerMoves::units)
        .thenComparing(policy -> !TwinPolicies.isTwin(policy)));
  }

  private static int units(ErasureCodingPolicy policy) {
    return policy.getNumDataUnits() + policy.getNumParityUnits();
  }

  /** Whether the internal block at the source may go to the target. */
  public static boolean allows(Object dispatcher, NameNodeConnector nameNode,
      BlockPlacementPolicies placement, DBlockStriped group, StorageGroup source,
      StorageGroup target) {
    return BY_DISPATCHER.computeIfAbsent(dispatcher, key -> new BalancerMoves(
        nameNode.getDistributedFileSystem(), placement.getPolicy(BlockType.STRIPED)))
        .allows(group, source.getDatanodeInfo(), target.getDatanodeInfo());
  }

  private boolean allows(DBlockStriped group, DatanodeInfo source, DatanodeInfo target) {
    Map<DatanodeInfo, Integer> indices = new HashMap<>();
    int highest = 0;
    synchronized (group) {
      for (StorageGroup location : group.getLocations()) {
        int index = StripedBlockUtil.getBlockIndex(TwinDispatcherAccess.blockAt(group, location));
        indices.put(location.getDatanodeInfo(), index);
        highest = Math.max(highest, index);
      }
    }
    ErasureCodingPolicy policy = smallestPolicy(group, highest);
    if (policy == null || !TwinPolicies.isTwin(policy)) {
      return true;
    }
    TwinCode code = TwinPolicies.code(policy);
    List<Holder> holders = new ArrayList<>();
    indices.forEach((node, index) -> holders.add(new Holder(code, index, node)));
    Integer moving = indices.get(source);
    return moving != null && rule.allowsMove(new Holder(code, moving, source), target, holders);
  }

  /** The smallest policy that the group could have. Of two with one shape, the twin one. */
  private @Nullable ErasureCodingPolicy smallestPolicy(DBlockStriped group, int highestIndex) {
    for (ErasureCodingPolicy policy : policies) {
      if (policy.getNumDataUnits() == TwinDispatcherAccess.dataUnits(group)
          && policy.getCellSize() == TwinDispatcherAccess.cellSize(group)
          && units(policy) > highestIndex) {
        return policy;
      }
    }
    return null;
  }
}
