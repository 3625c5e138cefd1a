package dev.arkdb.daemon.storage.disk;

import com.sun.management.UnixOperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Shares out the files that this process may have open. A file that cannot be opened stops a
 * member, so nothing that callers can multiply may take the last of them.
 *
 * @param limit what {@code ulimit -n} allows
 */
public record Descriptors(int limit) {
  /** Below this, the shares are too small to work with. */
  public static final int LEAST = 512;

  public static final int MOST_CONNECTIONS = 4_608;
  public static final Descriptors OF_THIS_PROCESS = new Descriptors(readLimit());

  /** Java keeps each jar open, and each network thread has a few. */
  private static final int FOR_JAVA = 192;

  /** Those that it accepts from clients and members. */
  public int connections() {
    return Math.min(MOST_CONNECTIONS, shared() - shared() / 4 - reserve() - httpConnections());
  }

  public int httpConnections() {
    return Math.min(shared() / 32, 256);
  }

  /** RocksDB's files. It gets at least a quarter, and all that the connections leave. */
  public int tables() {
    return shared() - connections() - reserve() - httpConnections();
  }

  /** For journals, the oplog, snapshots, certificates, and connections to the other members. */
  private int reserve() {
    return shared() / 8;
  }

  private int shared() {
    return Math.max(limit, LEAST) - FOR_JAVA;
  }

  private static int readLimit() {
    long limit = Long.MAX_VALUE;
    try {
      // Where it exists, this is much quicker than starting Java's management.
      Matcher line =
          Pattern.compile("Max open files +(\\d+)")
              .matcher(Files.readString(Path.of("/proc/self/limits")));
      limit = line.find() ? Long.parseLong(line.group(1)) : limit;
    } catch (IOException notLinux) {
      if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix) {
        limit = unix.getMaxFileDescriptorCount();
      }
    }
    return (int) Math.min(limit, 1 << 20);
  }
}
