package io.hdfstwin.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.hdfs.protocol.HdfsConstants.DatanodeReportType;

/** Sums the DataNodes' repair counters, and sets them against Reed-Solomon. */
final class ReportCommand extends Command {
  ReportCommand() {
    super("report", "[-html FILE]",
        "Report repair traffic per DataNode and in total, against Reed-Solomon.",
        "Counts since each live DataNode started, with fallbacks by reason. Needs the HDFS",
        "superuser.",
        "  -html FILE      also write a self-contained page with charts to a local file");
  }

  @Override
  Outcome run(Invocation invocation) throws IOException {
    String htmlFile = invocation.takeOption("-html");
    invocation.requireNoMore();
    DistributedFileSystem hdfs = invocation.hdfs();
    List<Daemon> daemons;
    try (Survey survey = new Survey(invocation)) {
      daemons = survey.dataNodes(Arrays.asList(hdfs.getDataNodeStats(DatanodeReportType.LIVE)));
    }
    Traffic total = new Traffic("total");
    List<Traffic> nodes = new ArrayList<>();
    List<String> omitted = new ArrayList<>();
    for (Daemon daemon : daemons) {
      if (daemon.hasAgent()) {
        nodes.add(new Traffic(daemon.address).add(daemon.metrics));
        total.add(daemon.metrics);
      } else {
        omitted.add(
            daemon + ": " + (daemon.failure == null ? "runs without hdfs-twin" : daemon.failure));
      }
    }
    nodes.sort(Comparator.<Traffic>comparingLong(node -> -node.downloaded)
        .thenComparingLong(node -> -node.served).thenComparing(node -> node.name));

    print(invocation, total, nodes);
    omitted.forEach(invocation.json.putArray("omitted")::add);
    omitted.forEach(reason -> invocation.console.error("Left out " + reason));
    if (htmlFile != null) {
      write(htmlFile, ReportPage.render("" + hdfs.getUri(), Instant.now(), total, nodes, omitted));
      invocation.console.line("Wrote %s", htmlFile);
    }
    return omitted.isEmpty() ? Outcome.OK : Outcome.FAILED;
  }

  private static void write(String file, String page) throws IOException {
    try (OutputStream out = new FileOutputStream(file)) {
      out.write(page.getBytes(StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw new IOException("Cannot write the page: " + Text.cause(e), e);
    }
  }

  private static void print(Invocation invocation, Traffic total, List<Traffic> nodes) {
    total.describe(invocation.json.putObject("total"));
    ArrayNode list = invocation.json.putArray("dataNodes");
    List<String[]> rows = new ArrayList<>();
    rows.add(Traffic.COLUMNS);
    int idle = 0;
    for (Traffic node : nodes) {
      node.describe(list.addObject().put("address", node.name));
      if (node.isIdle()) {
        idle++;
      } else {
        rows.add(node.row());
      }
    }
    rows.add(total.row());

    Console console = invocation.console;
    console.line("%s", total.summary());
    console.line("");
    console.table("lrrrrrrrr", rows);
    console.line("");
    console.line("Idle DataNodes: %d. Repairs from the other type: %d, from their own type: %d.",
        idle, total.crossType, total.sameType);
    console.line("Fallbacks:%s", total.fallbacks.isEmpty() ? " none" : "");
    total.fallbacks.forEach(
        (reason, count) -> console.line("  %s: %d", Traffic.inWords(reason), count));
  }
}
