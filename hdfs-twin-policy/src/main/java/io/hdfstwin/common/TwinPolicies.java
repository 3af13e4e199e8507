package io.hdfstwin.common;

import io.hdfstwin.code.GroupLayout;
import io.hdfstwin.code.TwinCode;
import io.hdfstwin.rawcoder.TwinCodecs;
import org.apache.hadoop.classification.InterfaceAudience;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.jspecify.annotations.Nullable;

/** From an HDFS erasure coding policy to its twin code. */
@InterfaceAudience.Private
public final class TwinPolicies {
  private TwinPolicies() {
  }

  /** Whether the policy's codec is a twin codec. A replicated file's policy is null. */
  public static boolean isTwin(@Nullable ErasureCodingPolicy policy) {
    return policy != null && TwinCodecs.isTwin(policy.getCodecName());
  }

  /**
   * The policy's code.
   *
   * @throws IllegalArgumentException with the reason, if its units make no twin code
   */
  public static TwinCode code(ErasureCodingPolicy policy) {
    return TwinCodecs.code(policy.getSchema());
  }

  public static GroupLayout layout(ErasureCodingPolicy policy, long groupBytes) {
    return new GroupLayout(code(policy), policy.getCellSize(), groupBytes);
  }

  /**
   * Checks a twin policy before it is added.
   *
   * @throws IllegalArgumentException with the reason, if it cannot work
   */
  public static void requireWorkable(ErasureCodingPolicy policy) {
    code(policy);
    if (Integer.bitCount(policy.getCellSize()) != 1) {
      throw new IllegalArgumentException("The cell size of a twin policy must be a power of two,"
          + " so that it divides the block size; " + policy.getCellSize() + " is not");
    }
  }
}
