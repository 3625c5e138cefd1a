package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.storage.disk.LocalDisk;
import dev.arkdb.daemon.storage.disk.StorageException;
import org.rocksdb.RocksDBException;
import org.rocksdb.Status;

/** RocksDB's errors, as faults of a member's storage. */
final class RocksFaults {
  private RocksFaults() {}

  static boolean is(RocksDBException e, Status.Code code) {
    return e.getStatus() != null && e.getStatus().getCode() == code;
  }

  /** RocksDB keeps what it could not write, and goes on by itself when there is room. */
  static boolean isOutOfRoom(RocksDBException e) {
    return is(e, Status.Code.IOError) && e.getStatus().getSubCode() == Status.SubCode.NoSpace;
  }

  static StorageException of(RocksDBException e, String directory) {
    if (isOutOfRoom(e)) {
      return StorageException.full(directory);
    }
    if (is(e, Status.Code.Corruption) || says(e, "No such file")) {
      return damaged(e, directory);
    }
    boolean sync = says(e, "fsync") || says(e, "fdatasync") || says(e, "sync_file_range");
    return new StorageException(
        StorageException.Kind.IO,
        "Cannot %s %s: %s. Check the disk, then restart the member."
            .formatted(sync ? "sync" : "use", directory, e.getMessage()),
        e);
  }

  /** The checkpoint has vouched for the format, so whatever RocksDB cannot read is damage. */
  static StorageException ofOpening(RocksDBException e, String directory) {
    if (is(e, Status.Code.IOError)) {
      return LocalDisk.tellsOfNoRoom(String.valueOf(e.getMessage()))
          ? StorageException.full(directory)
          : of(e, directory);
    }
    return damaged(e, directory);
  }

  private static StorageException damaged(RocksDBException e, String directory) {
    return StorageException.damaged(directory, "RocksDB reports \"" + e.getMessage() + "\"");
  }

  private static boolean says(RocksDBException e, String words) {
    return String.valueOf(e.getMessage()).contains(words);
  }
}
