package io.hdfstwin.rawcoder;

import static org.junit.Assert.assertEquals;

import io.hdfstwin.code.Buffers;
import io.hdfstwin.code.GroupLayout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.commons.codec.binary.Hex;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.io.IOUtils;
import org.apache.hadoop.io.erasurecode.ErasureCoderOptions;
import org.junit.Test;

/** The encoder and the layout give the frozen digests of format 1. */
public class FormatVectorsTest {
  @Test
  public void everyBackEndGivesTheFrozenBlocks() throws IOException {
    check("/format-1-vectors.tsv", 314, BackEnds.available());
  }

  @Test
  public void twinXorGivesItsFrozenBlocks() throws IOException {
    check("/format-1-xor-vectors.tsv", 296, Arrays.asList(new XorTwinCoderFactory()));
  }

  private void check(String resource, int count, List<TwinCoderFactory> factories)
      throws IOException {
    List<String> rows =
        IOUtils.readLines(getClass().getResourceAsStream(resource), StandardCharsets.UTF_8);
    rows.remove(0);
    assertEquals(count, rows.size());
    for (TwinCoderFactory factory : factories) {
      for (boolean direct : new boolean[] {false, true}) {
        List<String> actual = new ArrayList<>();
        rows.stream().map(row -> Arrays.asList(row.split("\t")).subList(0, 2)).distinct()
            .forEach(file -> actual.addAll(
                encode(factory, direct, file.get(0), Integer.parseInt(file.get(1)))));
        assertEquals(factory.getCoderName(), rows, actual);
      }
    }
  }

  private static ByteBuffer fileBytes(int offset, int length) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = (byte) ((offset + i) * (int) 2654435761L >>> 24);
    }
    return ByteBuffer.wrap(bytes);
  }

  private static List<String> encode(
      TwinCoderFactory factory, boolean direct, String policy, int fileLength) {
    String[] parts = policy.replace("k", "").split("-");
    int k = Integer.parseInt(parts[parts.length - 3]);
    int m = Integer.parseInt(parts[parts.length - 2]);
    int cellSize = Integer.parseInt(parts[parts.length - 1]) * 1024;
    GroupLayout layout = new GroupLayout(factory.code(k, m), cellSize, fileLength);
    MessageDigest[] digests = new MessageDigest[k + m];
    Arrays.setAll(digests, i -> DigestUtils.getSha256Digest());
    TwinRawEncoder encoder = factory.createEncoder(new ErasureCoderOptions(k, m));
    for (int stripe = 0; stripe < layout.stripes(); stripe++) {
      ByteBuffer[] cells = new ByteBuffer[k + m];
      for (int index = 0; index < cells.length; index++) {
        cells[index] = Buffers.allocate(direct, layout.cellLength(stripe));
        if (index < k) {
          Buffers.copy(fileBytes((stripe * k + index) * cellSize,
              layout.storedLength(index, stripe)), cells[index]);
        }
      }
      encoder.encode(Arrays.copyOf(cells, k), Arrays.copyOfRange(cells, k, k + m));
      for (int index = 0; index < cells.length; index++) {
        cells[index].position(0).limit(layout.storedLength(index, stripe));
        digests[index].update(cells[index]);
      }
    }
    encoder.release();
    return layout.stored().stream()
        .mapToObj(index -> policy + "\t" + fileLength + "\t" + index + "\t"
            + layout.blockLength(index) + "\t" + Hex.encodeHexString(digests[index].digest()))
        .collect(Collectors.toList());
  }
}
