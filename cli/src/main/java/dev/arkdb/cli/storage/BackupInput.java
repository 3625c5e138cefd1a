package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.s3.ObjectStore;
import dev.arkdb.cli.s3.S3Url;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.storage.backup.BackupFile;
import dev.arkdb.daemon.storage.disk.LocalDisk;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** Reads a backup from wherever the user names, compressed or not. */
record BackupInput(@Nullable String setId, BackupInput.Reader reader) {
  private static final int BUFFER_BYTES = 64 << 10;

  /** What is done with the backup. Messages call it {@code name}. */
  interface Reader {
    void read(InputStream backup, String name) throws IOException;
  }

  /** If a set is given, the backup must be of that one. */
  static void read(String place, @Nullable String set, Reader reader) throws IOException {
    long id = set == null ? 0 : ConfigurationCodec.parseId(set);
    if (set != null && id == 0) {
      throw CommandFailure.usage("--set needs a set's id, which has 16 hexadecimal digits.");
    }
    new BackupInput(set == null ? null : ConfigurationCodec.idText(id), reader).read(place);
  }

  private void read(String place) throws IOException {
    if (place.equals(StorageCommand.STANDARD_STREAM)) {
      read(System.in, "Standard input");
    } else if (S3Url.isMeant(place)) {
      S3Url given = S3Url.parse(place);
      try (var store = new ObjectStore()) {
        if (!given.isFolder() && store.exists(given)) {
          read(store.download(given), given.toString());
        } else {
          readNewest(new Shelf.InBucket(store, given));
        }
      }
    } else if (Files.exists(Path.of(place, LocalDisk.LOCK))) {
      throw new CommandFailure(
          place + " is a directory of a member, which goes after --dir. Name a backup.");
    } else if (Files.isDirectory(Path.of(place))) {
      readNewest(new Shelf.OnDisk(Path.of(place)));
    } else {
      read(Files.newInputStream(Path.of(place)), place);
    }
  }

  private void readNewest(Shelf shelf) throws IOException {
    String name = new BackupFolder(shelf).newest(setId);
    Output.note("The newest backup is " + shelf.describe(name) + ".");
    read(shelf.open(name), shelf.describe(name));
  }

  private void read(InputStream stored, String name) throws IOException {
    try (stored;
        InputStream in = unpacked(stored)) {
      if (setId != null) {
        in.mark(Integer.MAX_VALUE);
        String found = ConfigurationCodec.idText(BackupFile.start(in, name).setId());
        if (!found.equals(setId)) {
          throw new CommandFailure(
              "%s is a backup of set %s, not of %s. Name another backup, or that set."
                  .formatted(name, found, setId));
        }
        in.reset();
        // The stream would otherwise keep all that follows.
        in.mark(0);
      }
      reader.read(in, name);
    } catch (ZipException | EOFException e) {
      throw new CommandFailure(
          CommandFailure.DAMAGED_DATA,
          name + " is damaged: it does not decompress. Use another copy, or an earlier backup.");
    }
  }

  static InputStream unpacked(InputStream stored) throws IOException {
    var in = new BufferedInputStream(stored, BUFFER_BYTES);
    in.mark(2);
    boolean compressed = (in.read() | in.read() << 8) == GZIPInputStream.GZIP_MAGIC;
    in.reset();
    return compressed ? new BufferedInputStream(new GZIPInputStream(in, BUFFER_BYTES)) : in;
  }
}
