package io.hdfstwin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.Assert.assertEquals;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.hdfs.protocol.ErasureCodingPolicy;
import org.apache.hadoop.hdfs.protocol.SystemErasureCodingPolicies;
import org.junit.Test;

/** The findings of check, and the report's page, for states that one JVM cannot be in. */
public class ChecklistTest {
  @Test
  public void aMissingAgentIsCriticalOnlyOnceATwinPolicyIsEnabled() {
    List<Daemon> daemons = Arrays.asList(daemon("a", "1", "ISA-L"), new Daemon("DataNode", "b"));
    assertEquals(Outcome.CRITICAL, only(daemons, ShippedPolicies.all(), "DataNode b").level);
    assertEquals(Outcome.WARNING,
        only(daemons, SystemErasureCodingPolicies.getPolicies(), "DataNode b").level);
  }

  @Test
  public void aSilentDaemonIsNotTakenForOneWithoutTheAgent() {
    Daemon silent = new Daemon("DataNode", "b");
    silent.failure = "refused";
    assertEquals(Outcome.FAILED,
        only(Arrays.asList(silent), ShippedPolicies.all(), "DataNode b: refused").level);
  }

  @Test
  public void mixedVersionsWarnAndJavaIsANote() {
    Daemon first = daemon("a", "1", "ISA-L");
    assertEquals(Outcome.WARNING, only(Arrays.asList(first, daemon("b", "2", "ISA-L")),
        ShippedPolicies.all(), "DataNode b: 2").level);
    Checklist.Finding java =
        only(Arrays.asList(first, daemon("b", "1", "Java")), ShippedPolicies.all(), "DataNode b");
    assertEquals(Outcome.OK, java.level);
    assertThat(java.fix).contains("libisal2");
  }

  @Test
  public void nameNodesMustHaveTheSamePools() {
    List<Daemon> daemons = Arrays.asList(new Daemon("NameNode", "a"), new Daemon("NameNode", "b"));
    daemons.get(0).placement = JsonNodeFactory.instance.objectNode().put("Pools", "/x 0");
    daemons.get(1).placement = JsonNodeFactory.instance.objectNode().put("Pools", "");
    Checklist checklist = new Checklist(daemons, ShippedPolicies.all());
    checklist.checkPools();
    assertThat(checklist.findings()).hasSize(1);
    assertThat(checklist.findings().get(0).problem).contains("different pools");
  }

  @Test
  public void thePageShowsWhatDaemonsSayAsText() {
    String hostile = "<script>alert('&')</script>";
    Traffic node = new Traffic(hostile).add(JsonNodeFactory.instance.objectNode()
        .put("BytesDownloaded", 5).put("FallbacksHelperStalled", 2).put("Fallbacks<img>", 1));
    String page = ReportPage.render(
        hostile, Instant.EPOCH, node, Arrays.asList(node), Arrays.asList(hostile));
    assertThat(page).contains("&lt;script&gt;", "&lt;img&gt;", "helper stalled")
        .doesNotContain("<script", "<img", "NaN", "http:", "https:");
  }

  private static Checklist.Finding only(
      List<Daemon> daemons, List<ErasureCodingPolicy> enabled, String subject) {
    Checklist checklist = new Checklist(daemons, enabled);
    checklist.checkDaemons();
    assertThat(checklist.findings()).hasSize(1);
    assertThat(checklist.findings().get(0).subjects).containsExactly(subject);
    return checklist.findings().get(0);
  }

  private static Daemon daemon(String address, String version, String backEnd) {
    Daemon daemon = new Daemon("DataNode", address);
    daemon.metrics = JsonNodeFactory.instance.objectNode()
        .put("tag.Version", version).put("tag.BackEnd", backEnd);
    return daemon;
  }
}
