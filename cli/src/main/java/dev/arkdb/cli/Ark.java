package dev.arkdb.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.cli.dev.DevCommand;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.security.Security;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The entry point. */
@Command(
    name = "ark",
    description = "A replicated key-value store in which each write chooses its durability.",
    mixinStandardHelpOptions = true,
    versionProvider = Ark.Version.class,
    scope = ScopeType.INHERIT,
    sortOptions = false,
    usageHelpAutoWidth = true)
public final class Ark {
  private Ark() {}

  public static void main(String[] arguments) {
    // A pod returns under its old name with a new address, which a cached answer would hide.
    Security.setProperty("networkaddress.cache.ttl", "0");
    Security.setProperty("networkaddress.cache.negative.ttl", "0");
    System.setProperty("networkaddress.cache.ttl", "0");
    System.exit(commandLine().execute(arguments));
  }

  private static List<Object> commands() {
    var commands = new ArrayList<Object>();
    commands.add(new DevCommand());
    commands.add(new OperatorCommand());
    return commands;
  }

  static CommandLine commandLine() {
    var root = new CommandLine(new Ark());
    commands().forEach(root::addSubcommand);
    Converters.register(root);
    // A value may well begin with @, and must not be taken for the name of a file.
    return root.setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setOut(new PrintWriter(new OutputStreamWriter(System.out, UTF_8), true))
        .setErr(new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true))
        .setParameterExceptionHandler(Errors::wrongUsage)
        .setExecutionExceptionHandler(Errors::failed);
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Ark.class.getPackage().getImplementationVersion();
      return new String[] {"ark " + Objects.toString(version, "(not packaged)")};
    }
  }
}
