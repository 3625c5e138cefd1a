package dev.arkdb.daemon.storage.disk;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A way to a directory that native code can follow. It gets a path in JNI's own encoding, which
 * differs from the file system's for an emoji, and for every accent if the locale is not UTF-8.
 * Such a directory is reached through a descriptor that stays open.
 */
record NativePath(Path path, @Nullable FileChannel descriptor) {
  /** No other thread may have the directory open. */
  static NativePath to(Path directory) throws IOException {
    boolean utf8 = "UTF-8".equals(System.getProperty("sun.jnu.encoding"));
    if (directory.toString().codePoints().allMatch(c -> c <= (utf8 ? 0xffff : 0x7f))) {
      return new NativePath(directory, null);
    }
    Path descriptors = Path.of("/proc/self/fd");
    if (Files.isDirectory(descriptors)) {
      FileChannel descriptor = FileChannel.open(directory);
      try (Stream<Path> links = Files.list(descriptors)) {
        for (Path link : links.toList()) {
          if (Files.isDirectory(link) && Files.isSameFile(link, directory)) {
            return new NativePath(link, descriptor);
          }
        }
      }
      descriptor.close();
    }
    throw new StorageException(
        StorageException.Kind.UNSUITABLE,
        ("On this system RocksDB cannot use the path %s. Give one of plain ASCII, such as a"
                + " symbolic link to it.")
            .formatted(directory));
  }

  void close() throws IOException {
    if (descriptor != null) {
      descriptor.close();
    }
  }
}
