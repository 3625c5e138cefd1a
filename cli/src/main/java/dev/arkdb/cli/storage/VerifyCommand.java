package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.admin.DataComparison;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.daemon.storage.Offline;
import dev.arkdb.daemon.storage.backup.BackupFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "verify",
    description =
        "Check a stopped member's directory or a backup, or compare the data of a running set's"
            + " members. Damage gives exit code 5.",
    footer = {"  ark verify --dir data", "  ark verify orders.ark", "  ark verify --set"})
public final class VerifyCommand extends StorageCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "FILE",
      description =
          "A backup; - for standard input; or s3://BUCKET/KEY. A folder means its newest.")
  private @Nullable String file;

  @Option(names = "--dir", paramLabel = "DIR", description = "A member's directory.")
  private @Nullable Path directory;

  @Option(
      names = "--set",
      arity = "0..1",
      paramLabel = "ID",
      description =
          "By itself: compare the members of the running set. With a folder that has backups of"
              + " several sets: the one to check.")
  private @Nullable String set;

  @Mixin private FormatOption format;
  @Mixin private SetOptions options;

  @Override
  protected void run() throws IOException {
    if (directory != null && file == null && set == null) {
      Offline.Summary member = Offline.verify(directory);
      format.print(
          Summaries.json(member),
          directory + " is whole. It holds " + Summaries.text(member) + ".");
    } else if (file != null && directory == null) {
      BackupInput.read(file, set, this::verify);
    } else if (directory == null && "".equals(set)) {
      new DataComparison(options).run(format);
    } else {
      throw CommandFailure.usage(
          "Give one thing to verify: a backup FILE, --dir DIR, or --set with no id.");
    }
  }

  private void verify(InputStream in, String name) throws IOException {
    BackupFile.Summary backup = BackupFile.verify(in, name);
    format.print(
        Summaries.json(backup), name + " is whole. It holds " + Summaries.text(backup) + ".");
  }
}
