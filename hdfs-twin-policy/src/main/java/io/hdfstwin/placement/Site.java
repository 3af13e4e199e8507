package io.hdfstwin.placement;

import io.hdfstwin.placement.Candidate.Grade;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import org.apache.hadoop.hdfs.server.blockmanagement.DatanodeDescriptor;
import org.jspecify.annotations.Nullable;

/** One zone during one choice of targets. Its nodes are examined in random order, on demand. */
final class Site {
  private static final Comparator<Candidate> BEST_FIRST =
      Candidate.BEST_FIRST.thenComparingInt(candidate -> candidate.load);

  final Topology.Zone zone;
  /** The group's blocks of each type that are here, or have been given a node here. */
  final int[] held = new int[2];
  /** The type that belongs here, or {@link Pools#NONE}. */
  int owner;
  /** Sites are dealt to the types in ascending order of this. */
  double rank;

  private final Function<DatanodeDescriptor, @Nullable Candidate> grader;
  private final Random random;
  private final List<Candidate> found = new ArrayList<>();
  private DatanodeDescriptor[] unseen;
  private int remaining;

  Site(Topology.Zone zone, Function<DatanodeDescriptor, @Nullable Candidate> grader,
      Random random) {
    this.zone = zone;
    this.grader = grader;
    this.random = random;
    owner = zone.pool;
    unseen = zone.nodes;
    remaining = unseen.length;
    // An exponential race: a zone comes first in proportion to its nodes.
    rank = -Math.log(1 - random.nextDouble()) / Math.max(1, remaining);
  }

  /** Examines a favored node before the others, if it is here. */
  void examineFirst(DatanodeDescriptor node) {
    for (int position = 0; position < remaining; position++) {
      if (unseen[position].equals(node)) {
        examine(position);
        return;
      }
    }
  }

  private @Nullable Candidate examine(int position) {
    if (remaining == zone.nodes.length) {
      unseen = unseen.clone();
    }
    Candidate candidate = grader.apply(unseen[position]);
    unseen[position] = unseen[--remaining];
    if (candidate != null) {
      found.add(candidate);
    }
    return candidate;
  }

  /** The free nodes that meet the grade, counted no further than {@code enough}. */
  int room(Grade limit, int enough) {
    int room = 0;
    for (Candidate candidate : found) {
      room += candidate.meets(limit) ? 1 : 0;
    }
    while (room < enough && remaining > 0) {
      Candidate candidate = examine(random.nextInt(remaining));
      room += candidate != null && candidate.meets(limit) ? 1 : 0;
    }
    return Math.min(room, enough);
  }

  /** The best free node, which stays free until it is taken. */
  @Nullable Candidate best() {
    Candidate best = null;
    for (Candidate candidate : found) {
      best = better(best, candidate);
    }
    while ((best == null || !best.isIdeal()) && remaining > 0) {
      best = better(best, examine(random.nextInt(remaining)));
    }
    return best;
  }

  private static @Nullable Candidate better(@Nullable Candidate best, @Nullable Candidate other) {
    return best == null || (other != null && BEST_FIRST.compare(other, best) < 0) ? other : best;
  }

  void take(Candidate candidate, int type) {
    found.remove(candidate);
    held[type]++;
  }

  int blocks() {
    return held[0] + held[1];
  }
}
