package io.hdfstwin.upstream;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.DFSConfigKeys;
import org.apache.hadoop.hdfs.TestDFSStripedInputStream;
import org.apache.hadoop.hdfs.TestDFSStripedOutputStream;
import org.apache.hadoop.hdfs.TestDFSStripedOutputStreamWithFailure;
import org.apache.hadoop.hdfs.TestDistributedFileSystemWithECFile;
import org.apache.hadoop.hdfs.TestErasureCodingMultipleRacks;
import org.apache.hadoop.hdfs.TestErasureCodingPolicies;
import org.apache.hadoop.hdfs.TestErasureCodingPolicyWithSnapshot;
import org.apache.hadoop.hdfs.TestFileStatusWithDefaultECPolicy;
import org.apache.hadoop.hdfs.TestReconstructStripedFile;
import org.apache.hadoop.hdfs.TestSafeModeWithStripedFile;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.protocol.SystemErasureCodingPolicies;
import org.apache.hadoop.hdfs.server.namenode.TestQuotaWithStripedBlocks;
import org.apache.hadoop.io.erasurecode.ECSchema;

/** Those of Hadoop's tests that let a subclass choose the policy, named without their "Test". */
public final class TwinVariants {
  private static final ErasureCodingPolicy POLICY =
      new ErasureCodingPolicy(new ECSchema("twin", 3, 5), 1 << 20, (byte) 63);
  private static final ErasureCodingPolicy SMALL_CELLS =
      new ErasureCodingPolicy(POLICY.getSchema(), 64 << 10, (byte) 62);

  private TwinVariants() {
  }

  /** Lists the policies as built in, since these tests enable theirs without adding it. */
  @SuppressWarnings("unchecked")
  static void makePoliciesBuiltIn() throws ReflectiveOperationException {
    List<ErasureCodingPolicy> view = SystemErasureCodingPolicies.getPolicies();
    List<ErasureCodingPolicy> policies = new ArrayList<>(view);
    policies.add(POLICY);
    policies.add(SMALL_CELLS);
    field(Class.forName("java.util.Collections$UnmodifiableList"), "list").set(view, policies);
    field(Class.forName("java.util.Collections$UnmodifiableCollection"), "c").set(view, policies);
    Class<?> owner = SystemErasureCodingPolicies.class;
    for (ErasureCodingPolicy policy : policies) {
      ((Map<String, ErasureCodingPolicy>) field(owner, "SYSTEM_POLICIES_BY_NAME").get(null))
          .put(policy.getName(), policy);
      ((Map<Byte, ErasureCodingPolicy>) field(owner, "SYSTEM_POLICIES_BY_ID").get(null))
          .put(policy.getId(), policy);
    }
  }

  private static Field field(Class<?> owner, String name) throws NoSuchFieldException {
    Field field = owner.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }

  /** With the twin policy. */
  public static class DFSStripedInputStream extends TestDFSStripedInputStream {
    @Override
    public ErasureCodingPolicy getEcPolicy() {
      return POLICY;
    }
  }

  /** With the twin policy. */
  public static class DFSStripedOutputStream extends TestDFSStripedOutputStream {
    @Override
    public ErasureCodingPolicy getEcPolicy() {
      return POLICY;
    }
  }

  /** With the twin policy. */
  public static class DistributedFileSystemWithECFile extends TestDistributedFileSystemWithECFile {
    @Override
    public ErasureCodingPolicy getEcPolicy() {
      return POLICY;
    }
  }

  /** With the twin policy. */
  public static class ErasureCodingPolicies extends TestErasureCodingPolicies {
    @Override
    public ErasureCodingPolicy getEcPolicy() {
      return POLICY;
    }
  }

  /** With the twin policy. */
  public static class ErasureCodingPolicyWithSnapshot extends TestErasureCodingPolicyWithSnapshot {
    @Override
    public ErasureCodingPolicy getEcPolicy() {
      return POLICY;
    }
  }

  /** With the twin policy. */
  public static class FileStatusWithDefaultECPolicy extends TestFileStatusWithDefaultECPolicy {
    @Override
    public ErasureCodingPolicy getEcPolicy() {
      return POLICY;
    }
  }

  /** With the twin policy. */
  public static class ReconstructStripedFile extends TestReconstructStripedFile {
    @Override
    public ErasureCodingPolicy getEcPolicy() {
      return SMALL_CELLS;
    }
  }

  /** With the twin policy. */
  public static class SafeModeWithStripedFile extends TestSafeModeWithStripedFile {
    @Override
    public ErasureCodingPolicy getEcPolicy() {
      return POLICY;
    }
  }

  /** With the twin policy. */
  public static class QuotaWithStripedBlocks extends TestQuotaWithStripedBlocks {
    @Override
    public ErasureCodingPolicy getEcPolicy() {
      return POLICY;
    }
  }

  /** With the twin policy. */
  public static class ErasureCodingMultipleRacks extends TestErasureCodingMultipleRacks {
    @Override
    public ErasureCodingPolicy getPolicy() {
      return POLICY;
    }

    /** This test enables no policy, so it has to be the cluster's default. */
    @Override
    public void setupCluster(int nodes, int racks, int racksOfOne) throws Exception {
      ((Configuration) field(TestErasureCodingMultipleRacks.class, "conf").get(this))
          .set(DFSConfigKeys.DFS_NAMENODE_EC_SYSTEM_DEFAULT_POLICY, POLICY.getName());
      super.setupCluster(nodes, racks, racksOfOne);
    }
  }

  /** With a schema of its own: this test adds its policy, which must not be a built-in one. */
  public static class DFSStripedOutputStreamWithFailure
      extends TestDFSStripedOutputStreamWithFailure {
    @Override
    public ECSchema getEcSchema() {
      return new ECSchema("twin", 4, 6);
    }
  }
}
