package io.hdfstwin.testing;

import java.io.ByteArrayOutputStream;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;

/** Block format 1, a byte at a time. It shares no code with the plugin or with Hadoop's coders. */
public final class FormatModel {
  private static final byte[][] PRODUCTS = new byte[256][256];

  static {
    for (int a = 0; a < 256; a++) {
      for (int b = 0; b < 256; b++) {
        for (int bit = 0, shifted = a; bit < 8; bit++) {
          PRODUCTS[a][b] ^= (byte) ((b >> bit & 1) * shifted);
          shifted = shifted << 1 ^ (shifted >> 7) * 0x11d;
        }
      }
    }
  }

  private FormatModel() {
  }

  /** The internal block at an index of the group that holds these bytes. */
  public static byte[] block(ErasureCodingPolicy policy, byte[] group, int index) {
    int k = policy.getNumDataUnits();
    int cell = policy.getCellSize();
    int type0Nodes = (k + policy.getNumParityUnits() + 1) / 2;
    int[] vector = vector(policy, index < type0Nodes ? index : index - type0Nodes);
    ByteArrayOutputStream block = new ByteArrayOutputStream();
    for (int start = 0; start < group.length; start += k * cell) {
      int length = Math.min(cell, group.length - start);
      int width = length / k;
      int stored = index < k ? Math.min(length, group.length - start - index * cell) : length;
      byte[] bytes = new byte[Math.max(0, stored)];
      for (int offset = 0; offset < stored; offset++) {
        boolean transposed = index >= type0Nodes && offset < k * width;
        int first = start + (transposed ? offset / width * cell + offset % width : offset);
        int step = transposed ? width : cell;
        for (int j = 0; j < k && first + j * step < group.length; j++) {
          bytes[offset] ^= PRODUCTS[vector[j]][group[first + j * step] & 0xff];
        }
      }
      block.write(bytes, 0, bytes.length);
    }
    return block.toByteArray();
  }

  private static int[] vector(ErasureCodingPolicy policy, int node) {
    int[] vector = new int[policy.getNumDataUnits()];
    for (int j = 0; j < vector.length; j++) {
      if (node < vector.length) {
        vector[j] = node == j ? 1 : 0;
      } else if (policy.getCodecName().equals("twin")) {
        while (PRODUCTS[node ^ j][vector[j]] != 1) {
          vector[j]++;
        }
      } else if (policy.getCodecName().equals("twin-xor")) {
        vector[j] = 1;
      } else {
        throw new IllegalArgumentException("No model of " + policy.getName());
      }
    }
    return vector;
  }
}
