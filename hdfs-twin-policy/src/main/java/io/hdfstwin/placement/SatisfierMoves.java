package io.hdfstwin.placement;

import io.hdfstwin.code.TwinCode;
import io.hdfstwin.common.TwinPolicies;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedStripedBlock;
import org.apache.hadoop.hdfs.server.balancer.Matcher;
import org.apache.hadoop.hdfs.server.protocol.BlockStorageMovementCommand.BlockMovingInfo;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the storage policy satisfier from mixing the types of one group. The method that chooses a
 * target is not told the codec or the moves planned so far, but it is handed the list of excluded
 * nodes, so this takes that list's place and carries them there.
 */
@InterfaceAudience.Private
public final class SatisfierMoves extends AbstractList<DatanodeInfo> {
  private final List<DatanodeInfo> excluded;
  private final Configuration conf;
  private final TwinCode code;
  private final LocatedStripedBlock group;
  private final List<BlockMovingInfo> planned;
  private @Nullable PlacementRule rule;

  /** The planned moves are the satisfier's own growing list, for the whole file. */
  public SatisfierMoves(List<DatanodeInfo> excluded, Configuration conf, ErasureCodingPolicy policy,
      LocatedBlock group, List<BlockMovingInfo> planned) {
    this.excluded = excluded;
    this.conf = conf;
    this.code = TwinPolicies.code(policy);
    this.group = (LocatedStripedBlock) group;
    this.planned = planned;
  }

  /** Narrows a matcher to the targets that the rule allows. */
  public Matcher narrow(Matcher stock) {
    if (rule == null) {
      rule = new PlacementRule(new PoolsFile(conf).pools(), true);
    }
    PlacementRule current = rule;
    // A planned move may fail, so its block counts at both ends.
    List<Holder> holders = Holder.of(code, group);
    for (BlockMovingInfo move : planned) {
      long index = move.getBlock().getBlockId() - group.getBlock().getBlockId();
      if (index >= 0 && index < code.nodes()) {
        holders.add(new Holder(code, (int) index, move.getTarget()));
      }
    }
    return (network, source, target) -> {
      int position = Arrays.asList(group.getLocations()).indexOf((DatanodeInfo) source);
      Holder moving = new Holder(code, group.getBlockIndices()[position], (DatanodeInfo) source);
      return stock.match(network, source, target)
          && current.allowsMove(moving, (DatanodeInfo) target, holders);
    };
  }

  @Override
  public DatanodeInfo get(int position) {
    return excluded.get(position);
  }

  @Override
  public void add(int position, DatanodeInfo node) {
    excluded.add(position, node);
  }

  @Override
  public int size() {
    return excluded.size();
  }
}
