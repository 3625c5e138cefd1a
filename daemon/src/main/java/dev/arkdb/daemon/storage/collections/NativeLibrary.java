package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.storage.disk.LocalDisk;
import dev.arkdb.daemon.storage.disk.StorageException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;

/**
 * Loads RocksDB's native code, which has to be copied out of its jar first. Left to itself, RocksDB
 * would leave a copy in the temporary directory at every kill. This one is deleted once loaded.
 */
public final class NativeLibrary {
  /** In the member's directory, where the next start deletes what a kill has left. */
  public static final String SCRATCH = "native.new";

  private static boolean loaded;

  private NativeLibrary() {}

  static synchronized void load(Path memberDirectory) {
    if (loaded) {
      return;
    }
    try {
      loadThrough(Files.createDirectories(memberDirectory.resolve(SCRATCH)));
    } catch (IOException | RuntimeException | UnsatisfiedLinkError first) {
      // The volume may be full, or mounted so that no code runs from it.
      try {
        loadThrough(Files.createTempDirectory("ark-native"));
      } catch (IOException | RuntimeException | UnsatisfiedLinkError e) {
        e.addSuppressed(first);
        throw new StorageException(
            StorageException.Kind.IO,
            ("Cannot load RocksDB's native library for %s on %s (%s). Either %s or the temporary"
                    + " directory needs 20 MB of room, and must not be mounted with noexec.")
                .formatted(
                    System.getProperty("os.name"),
                    System.getProperty("os.arch"),
                    e.getMessage(),
                    memberDirectory),
            e);
      }
    }
    RocksDB.loadLibrary();
    loaded = true;
  }

  private static void loadThrough(Path scratch) throws IOException {
    try {
      NativeLibraryLoader.getInstance().loadLibrary(scratch.toAbsolutePath().toString());
    } finally {
      LocalDisk.deleteAll(scratch);
    }
  }
}
