package dev.arkdb.cli.storage;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Errors;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Progress;
import dev.arkdb.cli.output.Words;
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
              + " s3://BUCKET/KEY. A directory, or a key that ends in /, is a folder, in which the"
              + " backup is named by its time.")
  private String file;

  @Option(
      names = "--keep",
      paramLabel = "N",
      description = "With a folder: afterwards, delete all but this set's N newest backups there.")
  private @Nullable Integer keep;

  @Option(
      names = "--allow-stale",
      description =
          "For a set with no majority: take what the member has, which may lack confirmed writes."
              + " Nothing is then deleted.")
  private boolean allowStale;

  @Mixin private FormatOption format;
  @Mixin private SetOptions options;

  @Override
  protected void run() throws IOException {
    boolean remote = S3Url.isMeant(file);
    boolean stream = file.equals(STANDARD_STREAM);
    boolean folder =
        remote
            ? S3Url.parse(file).isFolder()
            : !stream && (file.endsWith("/") || Files.isDirectory(Path.of(file)));
    if (keep != null && (keep < 1 || !folder)) {
      throw CommandFailure.usage(
          "--keep needs a number from 1, and a folder such as DIRECTORY/ or s3://BUCKET/FOLDER/.");
    }
    if (remote) {
      upload(S3Url.parse(file));
    } else if (!stream) {
      save(Path.of(file), folder);
    } else if (Output.isTerminal()) {
      throw CommandFailure.usage("A backup is not text. Name a file, or redirect the output.");
    } else {
      BackupFile.Summary backup;
      try (BackupSource source = BackupSource.choose(options, allowStale)) {
        backup = copy(source, new FileOutputStream(FileDescriptor.out));
      }
      Output.note(
          format.isJson()
              ? Json.write(Summaries.json(backup))
              : "Backed up " + Summaries.text(backup) + ".");
    }
  }

  private void upload(S3Url place) throws IOException {
    try (var store = new ObjectStore();
        BackupSource source = BackupSource.choose(options, allowStale)) {
      var folder = new BackupFolder(new Shelf.InBucket(store, place));
      S3Url object = place.isFolder() ? place.child(nameIn(folder, source)) : place;
      if (store.exists(object)) {
        throw new CommandFailure(object + " already exists. Give the backup a new name.");
      }
      BackupFile.Summary backup = upload(source, store.upload(object));
      format.print(
          Summaries.json(backup).and("url", object.toString()),
          "Backed up " + Summaries.text(backup) + " to " + object + ".");
      prune(folder, object.name(), backup);
    }
  }

  private void save(Path place, boolean isFolder) throws IOException {
    if (!isFolder && Files.exists(place, LinkOption.NOFOLLOW_LINKS)) {
      throw new CommandFailure(file + " already exists. Give the backup a new name.");
    }
    Path directory = isFolder ? place : requireNonNull(place.toAbsolutePath().getParent());
    if (!Files.isDirectory(directory)) {
      throw new CommandFailure("There is no directory " + directory + ". Create it first.");
    }
    try (BackupSource source = BackupSource.choose(options, allowStale)) {
      var folder = new BackupFolder(new Shelf.OnDisk(directory));
      Path target = isFolder ? place.resolve(nameIn(folder, source)) : place;
      BackupFile.Summary backup = writeFile(source, directory, target);
      format.print(
          Summaries.json(backup).and("file", target.toString()),
          "Backed up " + Summaries.text(backup) + " to " + target + ".");
      prune(folder, String.valueOf(target.getFileName()), backup);
    }
  }

  private String nameIn(BackupFolder folder, BackupSource source) throws IOException {
    return folder.nameFor(source.first().getSetId(), allowStale, Instant.now());
  }

  private void prune(BackupFolder folder, String made, BackupFile.Summary backup) {
    if (keep != null && allowStale) {
      Output.note("No backup was deleted, since this one may be stale.");
    } else if (keep != null) {
      try {
        folder.prune(made, backup.setId(), keep, Instant.now());
      } catch (CommandFailure | IOException e) {
        throw new CommandFailure(
            CommandFailure.OUTCOME_UNKNOWN,
            "The backup was made, but older ones remain. " + Errors.explain(e).getMessage());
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

  private static BackupFile.Summary writeFile(BackupSource source, Path directory, Path target)
      throws IOException {
    Path partial = createPartial(directory, target);
    try {
      BackupFile.Summary backup;
      try (FileChannel channel = FileChannel.open(partial, WRITE)) {
        backup = copy(source, Channels.newOutputStream(channel));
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
    try {
      Path partial =
          Files.createTempFile(directory, target.getFileName() + ".", Shelf.OnDisk.PARTIAL);
      partial.toFile().deleteOnExit();
      return partial;
    } catch (AccessDeniedException e) {
      throw new CommandFailure("This user may not write in " + directory + ".");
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
