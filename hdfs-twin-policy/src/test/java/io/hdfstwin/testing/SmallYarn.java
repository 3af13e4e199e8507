package io.hdfstwin.testing;

import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.v2.MiniMRYarnCluster;

/** A YARN cluster with quick heartbeats, whose containers are small JVMs of the tests' own Java. */
public final class SmallYarn {
  private static final String JVM = "-Xmx256m -XX:TieredStopAtLevel=1 -XX:+UseSerialGC";

  private SmallYarn() {
  }

  /** Starts a cluster, which the caller stops, on a copy of the settings. */
  public static MiniMRYarnCluster start(Class<?> test, Configuration settings) {
    Configuration conf = new Configuration(settings);
    conf.set("yarn.app.mapreduce.am.command-opts",
        JVM + " -XX:+IgnoreUnrecognizedVMOptions --add-opens=java.base/java.lang=ALL-UNNAMED");
    conf.set("mapreduce.map.java.opts", JVM);
    conf.set("mapreduce.reduce.java.opts", JVM);
    for (String environment : new String[] {"yarn.app.mapreduce.am", "mapreduce.map",
        "mapreduce.reduce"}) {
      conf.set(environment + ".env", "JAVA_HOME=" + System.getProperty("java.home"));
    }
    conf.setInt("yarn.app.mapreduce.am.resource.mb", 1024);
    conf.setInt("yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms", 100);
    conf.setInt("yarn.resourcemanager.nodemanagers.heartbeat-interval-ms", 100);
    conf.setBoolean("yarn.nodemanager.disk-health-checker.enable", false);
    MiniMRYarnCluster yarn = new MiniMRYarnCluster(test.getSimpleName());
    yarn.init(conf);
    yarn.start();
    return yarn;
  }
}
