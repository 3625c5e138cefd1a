package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.oplog.Oplog;

/**
 * Judges the room on the disk. What is in memory and has yet to be written counts as used, and what
 * a running compaction will give back counts as free.
 */
final class Room {
  /** Stands for the room on a file system that does not tell its size. */
  private static final long PLENTY = Storage.Space.AMPLE.spareBytes();

  /** Rounds of chores until the engine's figures show what a compaction has written. */
  private static final int ROUNDS_TO_MEASURE = 3;

  /** And until room that is on its way back should have come. */
  private static final int ROUNDS_TO_RECLAIM = 15;

  private final Disk disk;
  private final StoreSizes sizes;
  private boolean full;
  private boolean nearlyFull;
  private boolean pressed;
  private boolean wanting;
  private int roundsWanting;
  private long oplogBytes = PLENTY;
  private Storage.Space space = Storage.Space.AMPLE;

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

  /** Whether deleted rows and trimmed entries take so much of the room that they must go now. */
  boolean isPressed() {
    return pressed;
  }

  /** The most that the oplog may take, which is as much as it leaves to spare. */
  long oplogBytes() {
    return oplogBytes;
  }

  Storage.Space space() {
    return space;
  }

  /** Call it once in each round of chores. */
  void countRound() {
    roundsWanting = wanting ? Math.min(roundsWanting + 1, ROUNDS_TO_RECLAIM) : 0;
  }

  /** Each state asks for more room before it ends, so as not to flap. */
  void check(Engine.Figures rows, long deadBytes, Oplog oplog, boolean aWriteWaits) {
    long total = disk.totalBytes();
    long free =
        total == 0
            ? PLENTY
            : disk.freeBytes() + rows.scratchBytes() - rows.memoryBytes() - oplog.unsealedBytes();
    long floor = Math.min(2 * sizes.journalBytes(), total / 32);
    long rowBytes = rows.fileBytes() + rows.memoryBytes();
    // Deleted rows give their room back only through a compaction, which needs some first.
    long compaction = Math.min(rowBytes, sizes.compactionBytesOn(disk));
    long spare = free - 2 * floor - compaction - (nearlyFull ? floor / 2 : 0);
    full = aWriteWaits || rows.outOfRoom() || free < floor + (full ? floor / 2 : 0);

    long returning = deadBytes + oplog.trimmedBytes();
    pressed = returning > Math.max(floor / 2, spare / 4);
    oplogBytes = Math.max(floor / 2, (spare + returning + oplog.offeredBytes()) / 2);

    // Writes wait out a want that passes. To refuse them, or to hand over, would help nobody.
    wanting = spare < 0;
    boolean lasting = roundsWanting >= (pressed ? ROUNDS_TO_RECLAIM : ROUNDS_TO_MEASURE);
    nearlyFull = wanting && (nearlyFull || lasting || free < 2 * floor);
    boolean makingRoom = (pressed && spare < 2 * floor) || (wanting && !isNearlyFull());
    space = new Storage.Space(spare + returning, rowBytes, deadBytes, makingRoom);
  }
}
