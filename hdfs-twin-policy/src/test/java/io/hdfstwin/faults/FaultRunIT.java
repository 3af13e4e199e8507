package io.hdfstwin.faults;

import static org.junit.Assert.assertEquals;

import io.hdfstwin.testing.Extended;
import org.junit.Test;
import org.junit.experimental.categories.Category;

/** A short fault run. */
@Category(Extended.class)
public class FaultRunIT {
  @Test
  public void everyFileAndBlockMatchesTheModel() throws Exception {
    assertEquals(30, FaultRun.run(30, 1, System.out).values().stream().mapToInt(n -> n).sum());
  }
}
