package io.hdfstwin.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.hdfstwin.placement.PlacementRule;
import io.hdfstwin.placement.Pools;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a NameNode or DataNode says about its plugin. */
final class Daemon {
  final String role;
  final String address;
  /** Its twin metrics; a missing node if it has none or did not answer. */
  JsonNode metrics = MissingNode.getInstance();
  /** A NameNode's placement bean, likewise. */
  JsonNode placement = MissingNode.getInstance();
  /** Why it could not be asked. */
  @Nullable String failure;

  Daemon(String role, String address) {
    this.role = role;
    this.address = address;
  }

  /** The rule by which the first NameNode that answered places twin groups. */
  static Optional<PlacementRule> placementRule(List<Daemon> daemons) {
    for (Daemon daemon : daemons) {
      if (daemon.placement.has("Pools")) {
        return Optional.of(new PlacementRule(Pools.parse(daemon.placement.get("Pools").asText()),
            daemon.placement.path("MultiRack").asBoolean()));
      }
    }
    return Optional.empty();
  }

  /** A daemon that is configured for twin does not start without the agent, so metrics prove it. */
  boolean hasAgent() {
    return !metrics.isMissingNode();
  }

  String version() {
    return metrics.path("tag.Version").asText("-");
  }

  String backEnd() {
    return metrics.path("tag.BackEnd").asText("-");
  }

  @Override
  public String toString() {
    return role + " " + address;
  }
}
