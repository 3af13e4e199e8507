package io.hdfstwin.datanode;

import io.hdfstwin.common.Installation;
import java.util.Map;
import java.util.WeakHashMap;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;

/**
 * The twin state of one DataNode. It is made on first use, because requests and commands can arrive
 * before the DataNode starts its plugins.
 */
@InterfaceAudience.Private
final class TwinDataNode {
  /** The values do not refer to their keys, so a stopped DataNode can be collected. */
  private static final Map<DataNode, TwinDataNodeMetrics> METRICS = new WeakHashMap<>();

  private TwinDataNode() {
  }

  static synchronized TwinDataNodeMetrics metrics(DataNode node) {
    return METRICS.computeIfAbsent(node, TwinDataNode::register);
  }

  private static TwinDataNodeMetrics register(DataNode node) {
    String name = TwinDataNodeMetrics.sourceName(node);
    unregister(node);
    return DefaultMetricsSystem.instance().register(name, "Twin repair on a DataNode",
        new TwinDataNodeMetrics(node.getDisplayName(), Installation.backEnd(node.getConf())));
  }

  static void unregister(DataNode node) {
    DefaultMetricsSystem.instance().unregisterSource(TwinDataNodeMetrics.sourceName(node));
  }
}
