package io.hdfstwin;

import io.hdfstwin.testing.StoredFile;
import io.hdfstwin.testing.TwinCluster;
import org.junit.ClassRule;
import org.junit.Test;

/** What a client writes is format 1 on the DataNodes' disks, and reads back. */
public class FormatIT {
  @ClassRule
  public static final TwinCluster CLUSTER = new TwinCluster(16);

  @Test
  public void everyShapeOfGroupIsStoredAsTheFormatSays() throws Exception {
    for (String policy : new String[] {"TWIN-6-8-1k", "TWIN-6-10-1k", "TWIN-3-5-1k"}) {
      for (int length : new int[] {1, 1031, 6144, 30_001}) {
        StoredFile file = CLUSTER.write(policy, length, 4096);
        CLUSTER.assertWhole(file);
        CLUSTER.assertReads(file);
      }
    }
  }
}
