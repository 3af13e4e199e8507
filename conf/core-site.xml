<?xml version="1.0" encoding="UTF-8"?>
<!-- Merge these into core-site.xml wherever a client runs. Files that are not twin files are
     read and written by stock code. -->
<configuration>
  <property>
    <name>fs.hdfs.impl</name>
    <value>io.hdfstwin.client.TwinFileSystem</value>
    <description>Lets FileSystem read twin files from either type.</description>
  </property>
  <property>
    <name>fs.AbstractFileSystem.hdfs.impl</name>
    <value>io.hdfstwin.client.TwinHdfs</value>
    <description>Lets FileContext read twin files from either type.</description>
  </property>
</configuration>
