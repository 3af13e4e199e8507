<?xml version="1.0" encoding="UTF-8"?>
<!-- Merge these into the cluster's hdfs-site.xml. -->
<configuration>
  <property>
    <name>dfs.datanode.plugins</name>
    <value>io.hdfstwin.datanode.TwinDataNodePlugin</value>
    <description>Exports twin metrics, and stops a DataNode that lacks the agent.</description>
  </property>
</configuration>
