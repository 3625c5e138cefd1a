package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Output;
import dev.arkdb.cli.s3.ObjectStore;
import dev.arkdb.cli.s3.S3Url;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Reads a backup from wherever the user names, compressed or not. */
final class BackupInput {
  private static final int BUFFER_BYTES = 64 << 10;

  /** What is done with the backup. Messages call it {@code name}. */
  interface Reader {
    void read(InputStream backup, String name) throws IOException;
  }

  private BackupInput() {}

  static void read(String place, Reader reader) throws IOException {
    if (place.equals(StorageCommand.STANDARD_STREAM)) {
      unpack(System.in, "Standard input", reader);
    } else if (S3Url.isMeant(place)) {
      S3Url given = S3Url.parse(place);
      try (var store = new ObjectStore()) {
        S3Url object = !given.isFolder() && store.exists(given) ? given : newest(store, given);
        unpack(store.download(object), object.toString(), reader);
      }
    } else if (Files.isDirectory(Path.of(place))) {
      throw new CommandFailure(
          place + " is a directory. Name a backup file; a member's directory goes after --dir.");
    } else {
      unpack(Files.newInputStream(Path.of(place)), place, reader);
    }
  }

  private static S3Url newest(ObjectStore store, S3Url folder) {
    S3Url newest =
        new BackupFolder(store, folder)
            .newest()
            .orElseThrow(
                () ->
                    new CommandFailure(
                        "There is no backup at "
                            + folder
                            + ". Name one, or the folder that holds them."));
    Output.note("The newest backup is " + newest + ".");
    return newest;
  }

  private static void unpack(InputStream stored, String name, Reader reader) throws IOException {
    try (var in = new BufferedInputStream(stored, BUFFER_BYTES)) {
      in.mark(2);
      boolean compressed = (in.read() | in.read() << 8) == GZIPInputStream.GZIP_MAGIC;
      in.reset();
      reader.read(compressed ? new GZIPInputStream(in, BUFFER_BYTES) : in, name);
    } catch (ZipException | EOFException e) {
      throw new CommandFailure(
          CommandFailure.DAMAGED_DATA,
          name + " is damaged: it does not decompress. Use another copy, or an earlier backup.");
    }
  }
}
