package dev.arkdb.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.cli.Output;
import dev.arkdb.cli.SetOptions;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.HashMap;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "shell",
    description = {
      "Run many commands without starting Java for each. Its flags are their defaults.",
      "On a terminal it has history and completion. From a pipe it runs a command on each line, and"
          + " stops at the first that fails, with its exit code."
    },
    footer = {"  ark shell --endpoints db1:7400", "  ark shell < commands.txt"})
public final class ShellCommand implements Callable<Integer> {
  @Mixin private SetOptions set;
  @Spec private CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    // Wrong flags are reported once, and not by every command.
    set.tls();
    var defaults = new HashMap<String, String>();
    defaults.put(
        "--endpoints",
        set.endpoints().stream().map(Object::toString).collect(Collectors.joining(",")));
    defaults.put("--timeout", set.timeout().toMillis() + "ms");
    Object certificates = spec.findOption("--tls-dir").getValue();
    defaults.put("--tls-dir", Objects.toString(certificates, ""));
    var interpreter = new Interpreter(defaults);
    if (Prompt.isPossible()) {
      Prompt.run(interpreter);
      return 0;
    }
    return runScript(interpreter);
  }

  private static int runScript(Interpreter interpreter) throws IOException {
    var lines = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    long number = 0;
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      number++;
      String text = number == 1 ? line.replaceFirst("^\ufeff", "") : line;
      if (Interpreter.isExit(text)) {
        break;
      }
      int exitCode = interpreter.run(text);
      if (exitCode != 0) {
        Output.note("Stopped at line " + number + ".");
        return exitCode;
      }
    }
    return 0;
  }
}
