package dev.arkdb.daemon.storage.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.storage.Backups;
import dev.arkdb.daemon.storage.disk.LocalDisk;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;

/**
 * Files that releases wrote, each holding the {@link Sample}. Every later release must read them,
 * so never write them anew.
 */
public final class Fixtures {
  private Fixtures() {}

  /** The files under a prefix, by the rest of their names. */
  public static Map<String, byte[]> files(int format, String prefix) {
    var files = new TreeMap<String, byte[]>();
    InputStream fixture = Fixtures.class.getResourceAsStream("/format-" + format + ".zip");
    try (var zip = new ZipInputStream(fixture)) {
      for (ZipEntry file; (file = zip.getNextEntry()) != null; ) {
        if (file.getName().startsWith(prefix)) {
          files.put(file.getName().substring(prefix.length()), zip.readAllBytes());
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    assertThat(files).isNotEmpty();
    return files;
  }

  public static SimulatedDisk onSimulatedDisk(int format, String prefix) {
    var disk = new SimulatedDisk();
    files(format, prefix).forEach((name, bytes) -> disk.overwrite(name, 0, bytes));
    disk.sync();
    return disk;
  }

  public static Path write(Map<String, byte[]> files, Path directory) throws IOException {
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      Path path = directory.resolve(file.getKey());
      Files.createDirectories(path.getParent());
      Files.write(path, file.getValue());
    }
    return directory;
  }

  /** All that a kill would leave of a member that is idle, but for its locks and RocksDB's logs. */
  public static Map<String, byte[]> read(Path directory) throws IOException {
    var files = new TreeMap<String, byte[]>();
    try (Stream<Path> paths = Files.walk(directory)) {
      for (Path path : paths.filter(Files::isRegularFile).toList()) {
        if (!path.getFileName().toString().matches("(?i)lock|LOG.*")) {
          files.put(directory.relativize(path).toString(), Files.readAllBytes(path));
        }
      }
    }
    return files;
  }

  /** Writes a fixture in this release's format to a new file, for when the format has changed. */
  public static void main(String[] arguments) throws IOException {
    Path file = Files.createFile(Path.of(arguments[0]));
    Path scratch = Files.createTempDirectory("ark-fixture");
    try (var zip = new ZipOutputStream(Files.newOutputStream(file))) {
      for (Map.Entry<String, byte[]> each : Sample.killedMember(scratch).entrySet()) {
        zip.putNextEntry(new ZipEntry("killed/" + each.getKey()));
        zip.write(each.getValue());
      }
      zip.putNextEntry(new ZipEntry("backup"));
      zip.write(Backups.take(Sample.member(), () -> {}));
    } finally {
      LocalDisk.deleteAll(scratch);
    }
  }
}
