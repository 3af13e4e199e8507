package io.hdfstwin.agent;

import io.hdfstwin.namenode.GroupHealth;
import io.hdfstwin.namenode.GroupState;
import io.hdfstwin.namenode.TwinNameNode;
import java.util.Arrays;
import java.util.List;
import net.bytebuddy.asm.Advice;
import org.apache.hadoop.hdfs.protocol.DatanodeID;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockInfo;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockManager;

/** The hooks by which the NameNode queues twin groups and hands out their repairs. */
@SuppressWarnings("UnusedVariable") // Advice changes an argument or a result by assigning to it.
final class RedundancyHooks {
  private static final String MANAGER = NameNodeHooks.MANAGER;
  private static final String QUEUES = NameNodeHooks.BLOCKS + "LowRedundancyBlocks";

  private RedundancyHooks() {
  }

  static List<Hook> hooks() {
    return Arrays.asList(
        Hook.on(MANAGER, "hasEnoughEffectiveReplicas", "BlockInfo", "NumberReplicas", "int")
            .advise(HasEnough.class, "judge a group by its indices, not by their number"),
        Hook.on(QUEUES, "add", "BlockInfo", "int", "int", "int", "int")
            .advise(RefileInstead.class, "queue a group by how many more failures are fatal"),
        Hook.on(QUEUES, "remove", "BlockInfo", "int", "int", "int", "int")
            .advise(RefileInstead.class, "dequeue it only if it lacks nothing"),
        Hook.on(QUEUES, "update", "BlockInfo", "int", "int", "int", "int", "int", "int")
            .advise(Update.class, "requeue it from its state, whatever the count says"),
        Hook.on(QUEUES, "clear").advise(Clear.class, "empty the twin queues with the stock ones"),
        Hook.on(MANAGER, "completeBlock", "BlockInfo", "INodesInPath", "boolean")
            .advise(Refile.class, "start on what a writer left out as soon as the group ends"),
        Hook.on(MANAGER, "processMisReplicatedBlock", "BlockInfo")
            .advise(Refile.class, "find misplaced groups after a restart or failover"),
        Hook.on(MANAGER, "markBlockAsCorrupt", "BlockToMarkCorrupt", "DatanodeStorageInfo",
                "DatanodeDescriptor")
            .advise(Corrupted.class, "judge a group again when a replica is found corrupt"),
        Hook.on(MANAGER, "removeBlockFromMap", "BlockInfo")
            .advise(Deleted.class, "forget a deleted group"),
        Hook.on(MANAGER, "addExpectedReplicasToPending", "BlockInfo")
            .advise(AwaitReports.class, "wait seconds, not minutes, for a writer's last reports"),
        Hook.on(MANAGER, "scheduleReconstruction", "BlockInfo", "int")
            .advise(NoStockRepair.class, "keep twin groups from the stock scheduler"),
        Hook.on(MANAGER, "computeBlockReconstructionWork", "int")
            .advise(Schedule.class, "schedule one repair per lost index, each to its own target"),
        Hook.on(NameNodeHooks.NAMENODE + "FSNamesystem", "handleHeartbeat", "DatanodeRegistration",
                "StorageReport[]", "long", "long", "int", "int", "int", "VolumeFailureSummary",
                "boolean", "SlowPeerReports", "SlowDiskReports")
            .advise(Heartbeat.class, "notice a repair that has failed, without the timeout"));
  }

  static final class HasEnough {
    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(@Advice.Argument(0) BlockInfo block) {
      return GroupState.isTwin(block);
    }

    @Advice.OnMethodExit
    static void exit(@Advice.Enter boolean twin, @Advice.This BlockManager manager,
        @Advice.Argument(0) BlockInfo block, @Advice.Return(readOnly = false) boolean enough) {
      if (twin) {
        enough = GroupHealth.needsNothing(manager, block);
      }
    }
  }

  static final class RefileInstead {
    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(@Advice.Argument(0) BlockInfo block) {
      return GroupState.isTwin(block);
    }

    /** Only the result of add is used. */
    @Advice.OnMethodExit
    static void exit(@Advice.Enter boolean twin, @Advice.This Object queues,
        @Advice.Argument(0) BlockInfo block, @Advice.Return(readOnly = false) boolean queued) {
      if (twin) {
        queued = TwinNameNode.refile(queues, block);
      }
    }
  }

  static final class Update {
    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(@Advice.This Object queues, @Advice.Argument(0) BlockInfo block) {
      boolean twin = GroupState.isTwin(block);
      if (twin) {
        TwinNameNode.refile(queues, block);
      }
      return twin;
    }
  }

  static final class Clear {
    @Advice.OnMethodExit
    static void exit(@Advice.This Object queues) {
      TwinNameNode.queuesCleared(queues);
    }
  }

  static final class Refile {
    @Advice.OnMethodExit
    static void exit(@Advice.This BlockManager manager, @Advice.Argument(0) BlockInfo block) {
      if (GroupState.isTwin(block)) {
        TwinNameNode.refile(manager, block);
      }
    }
  }

  static final class Corrupted {
    @Advice.OnMethodExit
    static void exit(@Advice.This BlockManager manager,
        @Advice.FieldValue("bmSafeMode") Object safeMode, @Advice.Argument(0) Object report) {
      TwinNameNode.replicaCorrupted(manager, safeMode, report);
    }
  }

  static final class Deleted {
    @Advice.OnMethodExit
    static void exit(@Advice.This BlockManager manager, @Advice.Argument(0) BlockInfo block) {
      if (GroupState.isTwin(block)) {
        TwinNameNode.forget(manager, block);
      }
    }
  }

  static final class AwaitReports {
    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(@Advice.This BlockManager manager, @Advice.Argument(0) BlockInfo block) {
      boolean twin = GroupState.isTwin(block);
      if (twin) {
        TwinNameNode.awaitReports(manager, block);
      }
      return twin;
    }
  }

  static final class NoStockRepair {
    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(@Advice.Argument(0) BlockInfo block) {
      return GroupState.isTwin(block);
    }
  }

  static final class Schedule {
    @Advice.OnMethodExit
    static void exit(@Advice.This BlockManager manager, @Advice.Argument(0) int groups,
        @Advice.Return(readOnly = false) int scheduled) {
      scheduled = scheduled + TwinNameNode.scheduleWork(manager, groups);
    }
  }

  static final class Heartbeat {
    @Advice.OnMethodEnter
    static void enter(@Advice.FieldValue("blockManager") BlockManager manager,
        @Advice.Argument(0) DatanodeID node, @Advice.Argument(5) int transfers) {
      TwinNameNode.heartbeat(manager, node, transfers);
    }
  }
}
