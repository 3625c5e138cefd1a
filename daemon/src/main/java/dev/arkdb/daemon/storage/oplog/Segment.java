package dev.arkdb.daemon.storage.oplog;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.NumberedFiles;
import org.jspecify.annotations.Nullable;

/** A stretch of the oplog that is complete. It stays in memory until its file has been written. */
public final class Segment {
  private final long number;
  private final Gtid after;
  private final Gtid last;
  private volatile long fileBytes;
  @Nullable SegmentBuffer buffer;

  /** Reads on other threads, for which the file must stay. */
  int readers;

  /** One that a checkpoint lists. */
  public Segment(long number, Gtid after, Gtid last, long fileBytes) {
    this.number = number;
    this.after = after;
    this.last = last;
    this.fileBytes = fileBytes;
  }

  public long number() {
    return number;
  }

  public String name() {
    return NumberedFiles.oplog(number);
  }

  /** The position that its first entry follows. */
  public Gtid after() {
    return after;
  }

  public Gtid last() {
    return last;
  }

  public long fileBytes() {
    return fileBytes;
  }

  long bytes() {
    return buffer == null ? fileBytes : buffer.size();
  }

  /** Writes and syncs the file, unless that is done. */
  public void seal(Disk disk) {
    if (fileBytes == 0) {
      fileBytes = SealedFile.write(disk, this, requireNonNull(buffer));
    }
  }

  /** Checks that the file is the one listed, and of its size. */
  public void checkHeader(Disk disk) {
    new SealedFile(disk, this).close();
  }

  /** Reads all of the file for its checksums. */
  public void checkPages(Disk disk) {
    try (var file = new SealedFile(disk, this)) {
      file.checkPages();
    }
  }
}
