package io.hdfstwin.testing;

import java.io.File;
import java.io.IOException;
import java.util.Collections;
import org.apache.hadoop.hdfs.server.datanode.DataNode;

/** A DataNode process without the agent, as there are during a rolling install. */
public final class LoneDataNode {
  private LoneDataNode() {
  }

  /** Has it join the cluster, on loopback, with the shipped site files or with stock settings. */
  public static ChildJvm start(TwinCluster cluster, File storage, boolean siteFiles)
      throws IOException {
    return new ChildJvm(Collections.emptyList(),
        siteFiles ? new File(TwinCluster.ROOT, "conf") : null, DataNode.class,
        "-Dfs.defaultFS=" + cluster.fs().getUri(), "-Ddfs.datanode.data.dir=" + storage,
        "-Ddfs.datanode.hostname=127.0.0.1", "-Ddfs.datanode.address=127.0.0.1:0",
        "-Ddfs.datanode.ipc.address=127.0.0.1:0", "-Ddfs.datanode.http.address=127.0.0.1:0",
        "-Ddfs.heartbeat.interval=1s");
  }
}
