package dev.arkdb.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.cli.startup.ClassArchive;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.security.Security;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.OptionSpec;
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
    ClassArchive.discardIfRefused();

    System.exit(run(arguments));
  }

  /** Returns the command's exit code. */
  public static int run(String... arguments) {
    // The messages are English, and Java formats for this locale without loading any locale's data.
    Locale.setDefault(Locale.US);
    return commandLineFor(arguments).execute(arguments);
  }

  /** As {@link #run}, with other defaults for the flags that have these names. */
  public static int runWith(Map<String, String> defaults, String... arguments) {
    return commandLineFor(arguments)
        .setDefaultValueProvider(
            argument ->
                argument instanceof OptionSpec option ? defaults.get(option.longestName()) : null)
        .execute(arguments);
  }

  /** With every command. */
  public static CommandLine commandLine() {
    return commandLine(Commands.NAMES);
  }

  /** Reading the annotations of all commands would take longer than most of them run. */
  public static CommandLine commandLineFor(String... arguments) {
    boolean named = arguments.length > 0 && Commands.NAMES.contains(arguments[0]);
    return named ? commandLine(List.of(arguments[0])) : commandLine();
  }

  private static CommandLine commandLine(List<String> names) {
    var root = new CommandLine(new Ark());
    for (String name : names) {
      root.addSubcommand(Commands.named(name));
    }
    root.getCommandSpec().usageMessage().footer("  ark dev", "  ark put colours sky blue");
    headExamples(root);
    return configured(root);
  }

  static CommandLine configured(CommandLine root) {
    Converters.register(root);
    // A value may well begin with @, and must not be taken for the name of a file.
    return root.setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setOut(new PrintWriter(new OutputStreamWriter(System.out, UTF_8), true))
        .setErr(new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true))
        .setExecutionStrategy(HelpFlags::execute)
        .setParameterExceptionHandler(WrongUsage::report)
        .setExecutionExceptionHandler(Errors::failed);
  }

  private static void headExamples(CommandLine command) {
    var usage = command.getCommandSpec().usageMessage();
    if (usage.footer().length > 0 && usage.footer()[0].startsWith(" ")) {
      usage.footerHeading("%nExamples:%n");
    }
    command.getSubcommands().values().forEach(Ark::headExamples);
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Ark.class.getPackage().getImplementationVersion();
      return new String[] {"ark " + Objects.toString(version, "(not packaged)")};
    }
  }
}
