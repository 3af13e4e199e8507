"""A client without the jar on twin files, beside the same client on a replicated file."""

from . import MIB, REPLICATION, TWIN
from .layout import Layout, on
from .meter import Meter

BLOCK_BYTES = 128 * MIB
PREAD_BYTES = 64 * 1024
PREADS = 100
#: With nodes down a few reads cost several times the others, so their mean needs a large sample.
TRAFFIC_PREADS = 3000
LOCATION_CALLS = 3000
#: Two data blocks and a block of Type 1 that has their bytes, so that Type 1 has to be decoded.
KILLED_INDICES = 0, 1, 8
#: The label of a second file, which loses one data block and two of Type 1 with the same nodes.
FROM_TYPE_0 = "twin-from-type-0"

SERVED = {"dfs.twin.stock-clients.enabled": "true"}
STOCK = "stock"


def _warm_up(cluster, paths):
    """Each open picks another gateway, and each of those is a cold JVM."""
    cluster.network.shape(None)
    for seed in range(24):
        for path in paths.values():
            cluster.call("preadAnywhere", path, PREAD_BYTES, PREADS, -seed - 1, client=STOCK)
            if seed % 4 == 0:
                cluster.call("read", path, client=STOCK)


def _measure(cluster, options, paths, suffix):
    _warm_up(cluster, paths)
    cluster.network.shape(options.rate)
    for _ in range(options.repeats):
        for scheme, path in paths.items():
            with Meter(cluster) as meter:
                cluster.call("read", path, client=STOCK)
            yield "gateway-read" + suffix, scheme, {
                "seconds": meter.seconds, "cpu_share": meter.cpu_share,
                "network_per_byte": sum(meter.received.values()) / (options.file_mib * MIB)}
    for seed in range(2 * options.repeats):
        for scheme, path in paths.items():
            with Meter(cluster) as meter:
                median = cluster.call(
                    "preadAnywhere", path, PREAD_BYTES, PREADS, seed, client=STOCK)
            yield "gateway-pread" + suffix, scheme, {
                "milliseconds": median * 1000, "cpu_share": meter.cpu_share}
    for seed in range(options.repeats):
        for scheme, path in paths.items():
            with Meter(cluster) as meter:
                cluster.call("preadAnywhere", path, PREAD_BYTES, TRAFFIC_PREADS, seed, client=STOCK)
            yield "gateway-pread-traffic" + suffix, scheme, {
                "network_per_byte": sum(meter.received.values()) / (PREAD_BYTES * TRAFFIC_PREADS)}


def _hosts_by_index(cluster, path):
    # A block's index is the last four bits of its id.
    return {int(replica["block"].split("_")[1]) % 16: replica["host"]
            for replica in cluster.call("locate", path)}


def _file_that_needs_type_0(cluster, options, doomed):
    """Writes files until one has a data block and two plain Type 1 blocks on these hosts."""
    path = f"/gateway/{FROM_TYPE_0}"
    while True:
        cluster.call("write", path, TWIN, options.file_mib * MIB, BLOCK_BYTES)
        cluster.call("awaitWhole", path)
        lost = sorted(index for index, host in _hosts_by_index(cluster, path).items()
                      if host in doomed)
        if lost[0] < 6 and lost[1] >= 7 and lost[2] < 13:
            return path
        cluster.call("delete", path)


@on(Layout(datanodes=14, settings=SERVED, stock_clients=(STOCK,)))
def gateway(cluster, options):
    """Reads by a client without the jar, healthy and with 3 DataNodes killed."""
    paths = {scheme: f"/gateway/{scheme}" for scheme in (REPLICATION, TWIN)}
    for scheme, path in paths.items():
        cluster.call("write", path, scheme, options.file_mib * MIB, BLOCK_BYTES)
    cluster.call("awaitWhole", "/gateway")
    hosts = _hosts_by_index(cluster, paths[TWIN])
    doomed = {hosts[index] for index in KILLED_INDICES}
    second = _file_that_needs_type_0(cluster, options, doomed)
    cluster.flush_disks()
    yield from _measure(cluster, options, paths, "")

    # Safe mode keeps HDFS from repairing, should it notice.
    cluster.call("safeMode", "enter")
    for host in doomed:
        cluster.kill(host)
    yield from _measure(cluster, options, {**paths, FROM_TYPE_0: second}, "-3-down")


def _locations(cluster, options, scheme):
    cluster.call("write", "/located", REPLICATION, 10 * MIB, MIB)
    for repeat in range(-4, 3 * options.repeats):
        with Meter(cluster) as meter:
            cluster.call("locateOften", "/located", LOCATION_CALLS, client=STOCK)
        if repeat >= 0:
            yield "gateway-locations", scheme, {
                "microseconds": meter.seconds / LOCATION_CALLS * 1e6}


@on(Layout(datanodes=3, settings=SERVED, stock_clients=(STOCK,)))
def locations_plugin(cluster, options):
    """getBlockLocations on a replicated file, where stock clients are served."""
    return _locations(cluster, options, "plugin")


@on(Layout(datanodes=3, plugin=False, stock_clients=(STOCK,)))
def locations_stock(cluster, options):
    """The same on stock HDFS."""
    return _locations(cluster, options, "stock")


SCENARIOS = gateway, locations_plugin, locations_stock
