package io.hdfstwin.cli;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/** One command of {@code hdfs twin}. It keeps no state between runs. */
abstract class Command {
  private final String name;
  private final String arguments;
  private final List<String> help;

  /** The first line of {@code help} is the summary in the list of commands. */
  Command(String name, String arguments, String... help) {
    this.name = name;
    this.arguments = arguments;
    this.help = Arrays.asList(help);
  }

  final String name() {
    return name;
  }

  final String usage() {
    return ("hdfs twin " + name + " [-json] " + arguments).trim();
  }

  final List<String> help() {
    return help;
  }

  /** Takes its arguments, then gives its result twice: as text and in the JSON object. */
  abstract Outcome run(Invocation invocation) throws IOException;
}
