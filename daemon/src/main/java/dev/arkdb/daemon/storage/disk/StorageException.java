package dev.arkdb.daemon.storage.disk;

import dev.arkdb.daemon.log.UnknownFeature;
import org.jspecify.annotations.Nullable;

/** A fault of the disk or of the files on it. The message names the cause and the cure. */
public final class StorageException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** What went wrong, as far as a caller can act on it. */
  public enum Kind {
    /** Data that was once synced no longer reads back. */
    DAMAGED,
    /** There is no room for a write. */
    FULL,
    /** Another process has the directory. */
    LOCKED,
    /** A later release wrote the file. */
    NEWER_FORMAT,
    /** The directory or file is not what the command needs. Nothing changed. */
    UNSUITABLE,
    /** The operating system reported an error. */
    IO
  }

  private final Kind kind;

  public StorageException(Kind kind, String message) {
    this(kind, message, null);
  }

  public StorageException(Kind kind, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }

  public static StorageException damaged(String file, String how) {
    return new StorageException(
        Kind.DAMAGED,
        file
            + " is damaged: "
            + how
            + ". Move the directory aside, start the member on an empty one and readmit it, so that"
            + " it copies the data from its peers. If there are none, restore a backup.");
  }

  public static StorageException full(String file) {
    return new StorageException(
        Kind.FULL,
        "Cannot write " + file + ": the disk is full. Free some space, or enlarge the volume.");
  }

  /** Runs the work, and returns false if a full disk stopped it. */
  public static boolean findsRoom(Runnable work) {
    try {
      work.run();
      return true;
    } catch (StorageException e) {
      if (e.kind() != Kind.FULL) {
        throw e;
      }
      return false;
    }
  }

  public static StorageException of(Throwable e) {
    if (e instanceof UnknownFeature) {
      return new StorageException(Kind.NEWER_FORMAT, String.valueOf(e.getMessage()), e);
    }
    return e instanceof StorageException known
        ? known
        : new StorageException(
            Kind.IO, "Storage stopped on an internal error (" + e + "). Restart the member.", e);
  }
}
