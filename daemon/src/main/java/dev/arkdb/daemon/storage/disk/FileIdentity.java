package dev.arkdb.daemon.storage.disk;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;

/**
 * What tells a file from a copy of it. A rename, a new owner and a new label change none of it.
 *
 * @param born in nanoseconds since 1970, or 0 if the system does not say
 * @param mount changes with the device and with each boot, so a disk's snapshot has another
 */
public record FileIdentity(long inode, long born, long mount) {
  private static final Path BOOT_ID = Path.of("/proc/sys/kernel/random/boot_id");

  public static FileIdentity of(Path file) {
    try {
      Map<String, Object> unix = Files.readAttributes(file, "unix:ino,dev");
      String boot = Files.isReadable(BOOT_ID) ? Files.readString(BOOT_ID) : "";
      return new FileIdentity(
          (Long) requireNonNull(unix.get("ino")),
          birthTime(file),
          Objects.hash(unix.get("dev"), boot));
    } catch (IOException e) {
      throw LocalDisk.fault("inspect", file, e);
    }
  }

  /** Java 17 gives the time of modification in its place on Linux, and a copy can keep that. */
  private static long birthTime(Path file) {
    var stat = new ProcessBuilder("stat", "-c", "%.9W", "--", file.toString());
    try (InputStream out =
        stat.redirectError(ProcessBuilder.Redirect.DISCARD).start().getInputStream()) {
      String digits = new String(out.readAllBytes(), US_ASCII).strip().replaceFirst("[.,]", "");
      return digits.matches("[0-8]\\d{18}") ? Long.parseLong(digits) : 0;
    } catch (IOException noSuchProgram) {
      return 0;
    }
  }

  /**
   * The birth time decides if it can: ext4 reuses inode numbers, and some file systems invent them.
   */
  public boolean isSameFile(FileIdentity other) {
    return (born != 0 && other.born != 0) ? born == other.born : inode == other.inode;
  }
}
