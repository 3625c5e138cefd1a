package dev.arkdb.cli.storage;

import dev.arkdb.cli.s3.ObjectStore;
import dev.arkdb.cli.s3.S3Url;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Where the files of a {@link BackupFolder} lie. */
interface Shelf {
  /** How a backup's name goes on after its time. */
  String ending(String setId, String mark);

  /** Those directly in the folder, in order. */
  List<String> names() throws IOException;

  InputStream open(String name) throws IOException;

  void delete(String name) throws IOException;

  /** Gives back the room of backups that were begun under such names, and never finished. */
  void dropUnfinished(Predicate<String> names) throws IOException;

  /** For people. The empty name is the folder's. */
  String describe(String name);

  /** A directory. */
  record OnDisk(Path directory) implements Shelf {
    static final String PARTIAL = ".partial";

    @Override
    public String ending(String setId, String mark) {
      return mark + ".ark";
    }

    @Override
    public List<String> names() throws IOException {
      try (Stream<Path> files = Files.list(directory)) {
        return files
            .filter(Files::isRegularFile)
            .map(file -> String.valueOf(file.getFileName()))
            .sorted()
            .toList();
      }
    }

    @Override
    public InputStream open(String name) throws IOException {
      return Files.newInputStream(directory.resolve(name));
    }

    @Override
    public void delete(String name) throws IOException {
      Files.deleteIfExists(directory.resolve(name));
    }

    @Override
    public void dropUnfinished(Predicate<String> names) throws IOException {
      for (String name : names()) {
        if (name.endsWith(PARTIAL) && names.test(name.replaceFirst("\\.[0-9]+\\.partial$", ""))) {
          delete(name);
        }
      }
    }

    @Override
    public String describe(String name) {
      return directory.resolve(name).toString();
    }
  }

  /** A folder of object storage. */
  record InBucket(ObjectStore store, S3Url folder) implements Shelf {
    @Override
    public String ending(String setId, String mark) {
      return "-" + setId + mark + ".ark.gz";
    }

    @Override
    public List<String> names() {
      return store.list(folder);
    }

    @Override
    public InputStream open(String name) {
      return store.download(folder.child(name));
    }

    @Override
    public void delete(String name) {
      store.delete(folder.child(name));
    }

    @Override
    public void dropUnfinished(Predicate<String> names) {
      store.dropUploads(folder, names);
    }

    @Override
    public String describe(String name) {
      return (name.isEmpty() ? folder : folder.child(name)).toString();
    }
  }
}
