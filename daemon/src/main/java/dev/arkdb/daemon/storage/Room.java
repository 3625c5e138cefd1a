package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.Disk;

/**
 * Judges the room on the disk. What is in memory and has yet to be written counts as used, and what
 * a running compaction will give back counts as free.
 */
final class Room {
  private final Disk disk;
  private final StoreSizes sizes;
  private boolean full;
  private boolean nearlyFull;

  Room(Disk disk, StoreSizes sizes) {
    this.disk = disk;
    this.sizes = sizes;
  }

  boolean isFull() {
    return full;
  }

  boolean isNearlyFull() {
    return full || nearlyFull;
  }

  /** Each state asks for more room before it ends, so as not to flap. */
  void check(Engine.Figures rows, long unsealedBytes, boolean aWriteWaits) {
    long total = disk.totalBytes();
    // Some file systems do not tell their size.
    long free =
        total == 0
            ? Long.MAX_VALUE
            : disk.freeBytes() + rows.scratchBytes() - rows.memoryBytes() - unsealedBytes;
    long floor = Math.min(2 * sizes.journalBytes(), total / 32);
    // Deleted rows give their room back only through a compaction, which needs some first.
    long compaction =
        Math.min(rows.fileBytes() + rows.memoryBytes(), sizes.compactionBytesOn(disk));
    full = aWriteWaits || rows.outOfRoom() || free < floor + (full ? floor / 2 : 0);
    nearlyFull = free < 2 * floor + compaction + (nearlyFull ? floor / 2 : 0);
  }
}
