package dev.arkdb.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.cli.admin.InitCommand;
import dev.arkdb.cli.admin.MemberCommand;
import dev.arkdb.cli.admin.RollbacksCommand;
import dev.arkdb.cli.admin.StatusCommand;
import dev.arkdb.cli.admin.StepDownCommand;
import dev.arkdb.cli.admin.WriteConcernCommand;
import dev.arkdb.cli.bench.BenchCommand;
import dev.arkdb.cli.data.BatchCommand;
import dev.arkdb.cli.data.CollectionCommand;
import dev.arkdb.cli.data.CollectionsCommand;
import dev.arkdb.cli.data.CompactCommand;
import dev.arkdb.cli.data.DeleteCommand;
import dev.arkdb.cli.data.DropCommand;
import dev.arkdb.cli.data.ExportCommand;
import dev.arkdb.cli.data.GetCommand;
import dev.arkdb.cli.data.ImportCommand;
import dev.arkdb.cli.data.IncrCommand;
import dev.arkdb.cli.data.LeaseCommand;
import dev.arkdb.cli.data.LockCommand;
import dev.arkdb.cli.data.PutCommand;
import dev.arkdb.cli.data.ScanCommand;
import dev.arkdb.cli.data.TxnCommand;
import dev.arkdb.cli.data.WatchCommand;
import dev.arkdb.cli.dev.DevCommand;
import dev.arkdb.cli.storage.BackupCommand;
import dev.arkdb.cli.storage.RecoverCommand;
import dev.arkdb.cli.storage.RestoreCommand;
import dev.arkdb.cli.storage.VerifyCommand;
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
    commands.add(new ServeCommand());
    commands.add(new OperatorCommand());
    commands.add(new PutCommand());
    commands.add(new GetCommand());
    commands.add(new DeleteCommand());
    commands.add(new IncrCommand());
    commands.add(new BatchCommand());
    commands.add(new TxnCommand());
    commands.add(new ScanCommand());
    commands.add(new WatchCommand());
    commands.add(new ImportCommand());
    commands.add(new ExportCommand());
    commands.add(new CollectionsCommand());
    commands.add(new CollectionCommand());
    commands.add(new DropCommand());
    commands.add(new CompactCommand());
    commands.add(new LeaseCommand());
    commands.add(new LockCommand());
    commands.add(new InitCommand());
    commands.add(new StatusCommand());
    commands.add(new MemberCommand());
    commands.add(new WriteConcernCommand());
    commands.add(new StepDownCommand());
    commands.add(new RollbacksCommand());
    commands.add(new BackupCommand());
    commands.add(new RestoreCommand());
    commands.add(new VerifyCommand());
    commands.add(new RecoverCommand());
    commands.add(new BenchCommand());
    commands.add(new CompletionCommand());
    return commands;
  }

  static CommandLine commandLine() {
    var root = new CommandLine(new Ark());
    commands().forEach(root::addSubcommand);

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
        .setParameterExceptionHandler(Errors::wrongUsage)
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
