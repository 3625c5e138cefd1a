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
import dev.arkdb.cli.s3.ObjectStore;
import dev.arkdb.cli.s3.S3Url;
import dev.arkdb.cli.s3.Upload;
import dev.arkdb.client.ArkException;
import dev.arkdb.daemon.storage.backup.BackupFile;
import dev.arkdb.daemon.wire.WireBackupPart;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "backup",
    description =
        "Copy a running set's data, as it was at one moment, to a file or to object storage.",
    footer = {
      "  ark backup orders.ark",
      "  ark backup - | gzip > orders.ark.gz",
      "  ark backup s3://backups/orders/ --keep 7"
    })
public final class BackupCommand extends StorageCommand {
  @Parameters(
      paramLabel = "FILE",
      description =
          "A new file, which appears only when it is whole; - for standard output; or"
              + " s3://BUCKET/KEY. A key that ends in / is a folder, in which the backup is named"
              + " by its time.")
  private String file;

  @Option(
      names = "--keep",
      paramLabel = "N",
      description =
          "With a folder in S3: afterwards, delete all but this set's N newest backups there.")
  private @Nullable Integer keep;

  @Mixin private FormatOption format;
  @Mixin private SetOptions options;

  @Override
  void run() throws IOException {
    if (keep != null && (keep < 1 || !S3Url.isMeant(file) || !S3Url.parse(file).isFolder())) {
      throw new CommandFailure(
          CommandFailure.USAGE,
          "--keep needs a number from 1, and a folder such as s3://BUCKET/FOLDER/.");
    }
    if (S3Url.isMeant(file)) {
      upload(S3Url.parse(file));
    } else if (!file.equals(STANDARD_STREAM)) {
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

  private void upload(S3Url place) {
    try (var store = new ObjectStore();
        BackupSource source = BackupSource.choose(options)) {
      var folder = new BackupFolder(store, place);
      S3Url object =
          place.isFolder() ? folder.nameFor(source.first().getSetId(), Instant.now()) : place;
      if (store.exists(object)) {
        throw new CommandFailure(object + " already exists. Give the backup a new name.");
      }
      BackupFile.Summary backup = upload(source, store.upload(object));
      format.print(
          Summaries.json(backup).and("url", object.toString()),
          "Backed up " + Summaries.text(backup) + " to " + object + ".");
      if (keep != null) {
        try {
          folder.prune(object, backup.setId(), keep, Instant.now());
        } catch (CommandFailure e) {
          throw new CommandFailure(
              CommandFailure.OUTCOME_UNKNOWN,
              "The backup was made, but older ones remain. " + e.getMessage());
        }
      }
    }
  }

  private static BackupFile.Summary upload(BackupSource source, Upload upload) {
    Runtime.getRuntime().addShutdownHook(new Thread(upload::close));
    try (upload) {
      var compressed = new QuickGzip(upload);
      BackupFile.Summary backup = copy(source, compressed);
      compressed.finish();
      upload.complete();
      return backup;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A backup must keep up with the writes, so speed counts for more than size. */
  private static final class QuickGzip extends GZIPOutputStream {
    QuickGzip(OutputStream out) throws IOException {
      super(out, 64 << 10);
      def.setLevel(Deflater.BEST_SPEED);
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
    try (BackupSource source = BackupSource.choose(options)) {
      return copy(source, out);
    }
  }

  private static BackupFile.Summary copy(BackupSource source, OutputStream out) {
    var bytes = new AtomicLong();
    try (var progress = new Progress()) {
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
