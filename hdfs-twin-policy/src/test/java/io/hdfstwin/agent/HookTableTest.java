package io.hdfstwin.agent;

import static org.junit.Assert.assertTrue;

import io.hdfstwin.testing.TwinCluster;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.Test;

/** The manual lists exactly the hooks that the agent has. */
public class HookTableTest {
  @Test
  public void manualListsEveryHook() throws IOException {
    List<String> page =
        Files.readAllLines(new File(TwinCluster.ROOT, "docs/guarantees.md").toPath());
    List<String> listed =
        page.subList(page.indexOf("| class | method | purpose |") + 2, page.size());
    String expected = Stream.concat(HookTable.client().stream(), HookTable.server().stream())
        .map(hook -> "| `" + hook.className().replaceAll(".*\\.", "") + "` | `" + hook.methodName()
            + "` | " + hook.purpose() + " |")
        .collect(Collectors.joining("\n"));
    assertTrue("The table should be:\n" + expected, expected.equals(String.join("\n", listed)));
  }
}
