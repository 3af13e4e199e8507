package org.apache.hadoop.fs;

import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.DFSClient;

/** Lets a subclass in another package choose the client of an {@link Hdfs}. */
@InterfaceAudience.Private
public abstract class HdfsAccess extends Hdfs {
  protected HdfsAccess(URI uri, Configuration conf) throws IOException, URISyntaxException {
    super(uri, conf);
  }

  /** Closes the client that {@link Hdfs} made for itself and uses this one. */
  protected final void replaceClient(DFSClient client) throws IOException {
    DFSClient stock = dfs;
    dfs = client;
    stock.close();
  }
}
