package dev.arkdb.cli.storage;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.FormatOption;
import dev.arkdb.cli.Json;
import dev.arkdb.cli.Output;
import dev.arkdb.cli.Progress;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.Words;
import dev.arkdb.client.ArkException;
import dev.arkdb.daemon.storage.BackupFile;
import dev.arkdb.daemon.wire.WireBackupPart;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "backup",
    description = "Copy a running set's data, as it was at one moment, to a file.",
    footer = {"  ark backup orders.ark", "  ark backup - | gzip > orders.ark.gz"})
public final class BackupCommand extends StorageCommand {
  @Parameters(
      paramLabel = "FILE",
      description = "A new file, which appears only when it is whole; or - for standard output.")
  private String file;

  @Mixin private FormatOption format;
  @Mixin private SetOptions options;

  @Override
  void run() throws IOException {
    if (!file.equals(STANDARD_STREAM)) {
      BackupFile.Summary backup = writeFile(Path.of(file).toAbsolutePath());
      format.print(
          Summaries.json(backup), "Backed up " + Summaries.text(backup) + " to " + file + ".");
    } else if (Output.isTerminal()) {
      throw new CommandFailure(
          CommandFailure.USAGE, "A backup is not text. Name a file, or redirect the output.");
    } else {
      BackupFile.Summary backup = write(new FileOutputStream(FileDescriptor.out));
      Output.note(
          format.isJson()
              ? Json.write(Summaries.json(backup))
              : "Backed up " + Summaries.text(backup) + ".");
    }
  }

  private BackupFile.Summary writeFile(Path target) throws IOException {
    Path directory = target.getParent();
    if (directory == null || Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
      throw new CommandFailure(file + " already exists. Give the backup a new name.");
    }
    Path partial = createPartial(directory, target);
    try {
      BackupFile.Summary backup;
      try (FileChannel channel = FileChannel.open(partial, WRITE)) {
        backup = write(Channels.newOutputStream(channel));
        channel.force(true);
      }
      Files.move(partial, target);
      try (FileChannel names = FileChannel.open(directory, READ)) {
        names.force(true);
      }
      return backup;
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  /** Only its owner may read it, since it holds all the data. */
  private static Path createPartial(Path directory, Path target) throws IOException {
    if (!Files.isDirectory(directory)) {
      throw new CommandFailure("There is no directory " + directory + ". Create it first.");
    }
    try {
      Path partial = Files.createTempFile(directory, target.getFileName() + ".", ".partial");
      partial.toFile().deleteOnExit();
      return partial;
    } catch (AccessDeniedException e) {
      throw new CommandFailure("This user may not write in " + directory + ".");
    }
  }

  private BackupFile.Summary write(OutputStream out) {
    var bytes = new AtomicLong();
    try (BackupSource source = BackupSource.choose(options);
        var progress = new Progress()) {
      return BackupFile.write(
          source.first(),
          request -> {
            WireBackupPart part = source.read(request);
            long copied = bytes.addAndGet(part.getSerializedSize());
            progress.report(() -> "Copied " + Words.count(copied, "byte") + ".");
            return part;
          },
          out);
    } catch (ArkException e) {
      throw new CommandFailure("No backup was made. " + e.getMessage());
    } catch (IOException e) {
      throw new CommandFailure("No backup was made. Writing it failed: " + e.getMessage() + ".");
    }
  }
}
