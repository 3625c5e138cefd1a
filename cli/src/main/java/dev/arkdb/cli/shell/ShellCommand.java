package dev.arkdb.cli.shell;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.Output;
import dev.arkdb.client.transport.Login;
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
    Login login = set.login();
    defaults.put("--user", login == null ? "" : login.user());
    var interpreter = new Interpreter(defaults);
    if (Output.isTerminal()) {
      Prompt.run(interpreter);
      return 0;
    }
    return runScript(interpreter);
  }

  private static int runScript(Interpreter interpreter) throws IOException {
    // Each line is decoded by itself, so that the commands before a bad one run.
    var lines = new BufferedReader(new InputStreamReader(System.in, ISO_8859_1));
    long number = 0;
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      number++;
      ByteString bytes = ByteString.copyFrom(line, ISO_8859_1);
      if (!bytes.isValidUtf8() && !line.strip().startsWith("#")) {
        Output.note("Stopped at line " + number + ", which is not UTF-8. Save the file as UTF-8.");
        return CommandFailure.USAGE;
      }
      String text = bytes.toStringUtf8().replaceFirst("^\ufeff", "");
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
