<?xml version="1.0" encoding="UTF-8"?>
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>dist</id>
  <formats>
    <format>tar.gz</format>
  </formats>
  <files>
    <file>
      <source>${project.build.directory}/hdfs-twin.jar</source>
      <outputDirectory>share/hdfs-twin</outputDirectory>
    </file>
  </files>
  <fileSets>
    <fileSet>
      <directory>${project.basedir}/..</directory>
      <outputDirectory>.</outputDirectory>
      <includes>
        <include>conf/**</include>
        <include>docs/**</include>
        <include>README.md</include>
        <include>LICENSE</include>
      </includes>
    </fileSet>
  </fileSets>
</assembly>
