"""The loss of a whole DataNode at Hadoop's default intervals, with equal user data.

Sizes are a sixteenth of a real cluster's: blocks of 8 MiB, cells of 64 KiB, and files of 64 KiB to
64 MiB, as many in each octave.
"""

import statistics
import time

from . import MIB, REPLICATION, RigError
from .layout import Layout, on
from .meter import Meter

TWIN = "TWIN-6-8-64k"
BLOCK_BYTES = 8 * MIB
LEAST_FILE_BYTES = 64 * 1024
GREATEST_FILE_BYTES = 64 * MIB
READ_BYTES = 256 * 1024
QUIET_READ_SECONDS = 10


def _layout(racks):
    return Layout(datanodes=20, racks=racks, mtu=1500, default_intervals=True,
                  settings={"dfs.blocksize": BLOCK_BYTES}, clients=("reader",))


def _file_sizes(total):
    """Sizes in geometric progression that add up to at least the total."""
    count, sizes = 1, []
    while sum(sizes) < total:
        count += 1
        step = (GREATEST_FILE_BYTES / LEAST_FILE_BYTES) ** (1 / (count - 1))
        sizes = [round(LEAST_FILE_BYTES * step ** n) for n in range(count)]
    return sizes


def _mean_read_seconds(cluster, meanwhile):
    cluster.call("startReads", "/data", READ_BYTES, client="reader")
    meanwhile()
    return cluster.call("stopReads", client="reader")


def _typical_node(cluster):
    """The live DataNode whose bytes are nearest the mean, with its blocks and bytes."""
    held = {host: cluster.call("heldBy", "/data", host)
            for host in cluster.datanodes if host in cluster.processes}
    mean = statistics.mean(size for _, size in held.values())
    host = min(held, key=lambda name: abs(held[name][1] - mean))
    return host, *held[host]


def _lose_node(cluster, rate, quiet_read_seconds):
    victim, lost_blocks, lost_bytes = _typical_node(cluster)
    if not lost_blocks:
        raise RigError(f"{victim} holds nothing; raise --data-mib")
    cluster.kill(victim)
    cluster.call("declareDead", victim)
    meter = Meter(cluster)

    def recover():
        with meter:
            cluster.call("awaitWhole", "/data")

    read_seconds = _mean_read_seconds(cluster, recover)
    link_seconds = {name: max(counts[host] for host in cluster.datanodes) * 8 / (rate * 1e6)
                    for name, counts in (("in", meter.received), ("out", meter.sent))}
    busiest = max(link_seconds.values())
    return {"seconds": meter.seconds, "busiest_link_seconds": busiest,
            "against_busiest_link": meter.seconds / busiest,
            "busiest_inbound_seconds": link_seconds["in"],
            "lost_blocks": lost_blocks, "lost_mib": lost_bytes / MIB,
            "received_per_lost_byte": meter.datanodes_received / lost_bytes,
            "read_milliseconds": read_seconds * 1000,
            "read_slowdown": read_seconds / quiet_read_seconds, "cpu_share": meter.cpu_share}


def _recover(cluster, options, row):
    cluster.call("addPolicy", TWIN)
    sizes = _file_sizes(options.data_mib * MIB)
    for scheme in TWIN, REPLICATION:
        if options.only not in (None, scheme):
            continue
        cluster.replace_killed()
        cluster.network.shape(None)
        cluster.call("writeMany", "/data", scheme, BLOCK_BYTES, *sizes)
        cluster.call("awaitWhole", "/data")
        _mean_read_seconds(cluster, lambda: time.sleep(2))  # Warms the reader up.
        cluster.flush_disks()
        # The NameNode and the client that watches it keep their speed.
        cluster.network.shape(options.recovery_rate, cluster.datanodes + ["reader"])
        quiet = _mean_read_seconds(cluster, lambda: time.sleep(QUIET_READ_SECONDS))
        for _ in range(options.repeats):
            yield row, scheme, _lose_node(cluster, options.recovery_rate, quiet)
        cluster.call("delete", "/data")


@on(_layout(racks=2))
def recovery_2_racks(cluster, options):
    """Recover a DataNode at default intervals while a user reads, on 2 racks."""
    return _recover(cluster, options, "recovery-2-racks")


@on(_layout(racks=4))
def recovery_4_racks(cluster, options):
    """The same on 4 racks."""
    return _recover(cluster, options, "recovery-4-racks")


SCENARIOS = recovery_2_racks, recovery_4_racks
