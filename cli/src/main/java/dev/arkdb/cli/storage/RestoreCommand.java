package dev.arkdb.cli.storage;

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
    name = "restore",
    description = "Fill an empty directory from a backup, to found a new set on it.",
    footer = {
      "  ark restore orders.ark --dir data",
      "  ark restore s3://backups/orders/ --dir data"
    })
public final class RestoreCommand extends StorageCommand {
  @Parameters(
      paramLabel = "FILE",
      description =
          "The backup; - for standard input; or s3://BUCKET/KEY. A folder means its newest.")
  private String file;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      required = true,
      description = "A directory that is empty or does not exist.")
  private Path directory;

  @Option(
      names = "--set",
      paramLabel = "ID",
      description = "The set whose backup is wanted. A folder with backups of several needs it.")
  private @Nullable String set;

  @Mixin private RaiseOption raise;
  @Mixin private FormatOption format;

  @Override
  protected void run() throws IOException {
    BackupInput.read(file, set, this::restore);
  }

  private void restore(InputStream in, String name) throws IOException {
    BackupFile.Summary backup = Offline.restore(in, name, directory, raise.by());
    format.print(
        Summaries.json(backup),
        "Restored "
            + Summaries.text(backup)
            + " into "
            + directory
            + ".\n"
            + Summaries.HOW_TO_FOUND);
  }
}
