package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.storage.collections.RocksEngine;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.oplog.Oplog;

/**
 * How much a store keeps, on its disk and in memory, in bytes.
 *
 * @param oplogBytes the committed entries to keep
 * @param journalBytes each of the two journals
 * @param bufferBytes each of the engine's two write buffers
 * @param cacheBytes the engine's cache
 */
public record StoreSizes(long oplogBytes, long journalBytes, long bufferBytes, long cacheBytes) {
  /** Sizes that suit this JVM's heap. The engine gets three sixteenths as much, outside it. */
  public static StoreSizes of(long oplogBytes) {
    long share = Math.max(8 << 20, Runtime.getRuntime().maxMemory() / 16);
    long buffer = Math.min(share, 64 << 20);
    return new StoreSizes(oplogBytes, 16 << 20, buffer, 3 * share - 2 * buffer);
  }

  /** On a small disk the buffers are smaller, so that a compaction fits in a quarter of it. */
  long bufferBytesOn(Disk disk) {
    long total = disk.totalBytes();
    return total == 0 ? bufferBytes : Math.min(bufferBytes, total / 32);
  }

  long compactionBytesOn(Disk disk) {
    return RocksEngine.compactionBytes(bufferBytesOn(disk));
  }

  /** What the journal takes before a checkpoint is due. The heap holds up to twice as much. */
  long checkpointBytes() {
    return Math.min(journalBytes, bufferBytes) / 4 * 3;
  }

  long backlogBytes() {
    return Math.min(bufferBytes / 4, 4 << 20);
  }

  long rowCacheBytes() {
    return Math.min(cacheBytes / 2, 64 << 20);
  }

  Oplog.Sizes oplog() {
    return new Oplog.Sizes(oplogBytes, journalBytes, Math.min(bufferBytes / 4, 2 << 20));
  }
}
