package dev.arkdb.daemon.storage.disk;

import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/**
 * One directory. Nothing written, created, renamed or deleted is sure to survive a power cut until
 * it is synced, and only a sector of 512 bytes is written whole or not at all. Every method reports
 * faults by {@link StorageException}.
 */
public interface Disk extends AutoCloseable {
  /** Opens a file, creating it if need be. */
  File open(String name);

  /** The names of the files, sorted. */
  List<String> list();

  /** Fails unless all these files are there. Opening one would make it. */
  default void require(Collection<String> names) {
    Set<String> present = Set.copyOf(list());
    for (String name : names) {
      if (!present.contains(name)) {
        throw StorageException.damaged(describe(name), "it is missing");
      }
    }
  }

  /** Replaces {@code to} atomically. */
  void rename(String from, String to);

  /** Deletes the file, or the directory with all in it, if there is one. */
  void delete(String name);

  /** Makes the names durable. */
  void sync();

  long freeBytes();

  long totalBytes();

  /** The size of the files together, with those in directories. */
  long usedBytes();

  /** How messages name the file. */
  String describe(String name);

  @Override
  void close();

  /** An open file, which two threads may use at once. */
  interface File extends AutoCloseable {
    /** Fills the buffer. A file that ends too soon is damaged. */
    void read(long position, ByteBuffer into);

    /** May be tried again after a fault of the kind FULL. */
    void write(long position, ByteBuffer from);

    /** Must never be tried again: after a failure the kernel may have dropped the writes. */
    void sync();

    long size();

    void truncate(long size);

    String describe();

    @Override
    void close();
  }
}
