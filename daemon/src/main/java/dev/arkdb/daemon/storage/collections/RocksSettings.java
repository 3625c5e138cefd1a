package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.storage.disk.Descriptors;
import java.util.List;
import java.util.Properties;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.ColumnFamilyOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.DBOptions;
import org.rocksdb.IndexType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.TablePropertiesCollectorFactory;

/** How Ark sets RocksDB up. Its memory is two write buffers and one cache, whatever the data. */
final class RocksSettings implements AutoCloseable {
  /** Part of Ark's format 2. A later RocksDB must not raise it by default. */
  private static final int TABLE_FORMAT = 6;

  /** A scan that passes over so many deleted rows has them flushed and compacted away. */
  static final int TOMBSTONE_RUN = 8192;

  final Options options;
  private final Cache cache;
  private final BloomFilter filter = new BloomFilter(10);

  RocksSettings(long bufferBytes, long cacheBytes, boolean create) {
    // Few shards, so that each holds a block with the largest value.
    cache = new LRUCache(cacheBytes, 1, false, 0.8);
    // RocksDB's Java API has no setters for these.
    var properties = new Properties();
    properties.setProperty("memtable_op_scan_flush_trigger", Integer.toString(TOMBSTONE_RUN));
    // Each insert then searches from the one before, which is near, since a batch is sorted.
    properties.setProperty("memtable_insert_with_hint_prefix_extractor", "rocksdb.FixedPrefix.1");
    try (var database = new DBOptions();
        var family = ColumnFamilyOptions.getColumnFamilyOptionsFromProps(properties);
        var tombstones =
            TablePropertiesCollectorFactory.NewCompactOnDeletionCollectorFactory(
                TOMBSTONE_RUN / 2, TOMBSTONE_RUN / 2 * 9 / 10, 0)) {
      options = new Options(database, family);
      options.setTablePropertiesCollectorFactory(List.of(tombstones));
    }
    options
        .setCreateIfMissing(create)
        .setAvoidFlushDuringShutdown(true)
        .setAllowConcurrentMemtableWrite(false)
        .setMaxBackgroundJobs(3)
        .setMaxFileOpeningThreads(2)
        .setMaxOpenFiles(Descriptors.OF_THIS_PROCESS.tables())
        // Each shard rounds its part of that number up.
        .setTableCacheNumshardbits(2)
        .setCompactionReadaheadSize(256 << 10)
        // The journal's sync waits behind whatever the device is writing, so that is kept short.
        .setBytesPerSync(1 << 20)
        .setAllowFAllocate(false)
        .setMaxManifestFileSize(4 << 20)
        .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
        .setMaxLogFileSize(1 << 20)
        .setKeepLogFileNum(2)
        .setStatsDumpPeriodSec(0)
        .setStatsPersistPeriodSec(0)
        .setWriteBufferSize(bufferBytes)
        .setMaxWriteBufferNumber(2)
        .setMemtablePrefixBloomSizeRatio(0.01)
        .setMemtableWholeKeyFiltering(true)
        // The last level has four fifths of the rows, and would have as much of the filters.
        .setOptimizeFiltersForHits(true)
        .setTargetFileSizeBase(bufferBytes)
        .setMaxBytesForLevelBase(4 * bufferBytes)
        // With the default of ten, gigabytes of scattered rows are rewritten more often.
        .setMaxBytesForLevelMultiplier(5)
        // A compaction may overshoot this by a file or two.
        .setMaxCompactionBytes(RocksEngine.compactionBytes(bufferBytes) - 2 * bufferBytes)
        .setCompressionType(CompressionType.LZ4_COMPRESSION)
        .setTableFormatConfig(table());
  }

  /** Indexes and filters grow with the data, so they live in the cache, the indexes in parts. */
  private BlockBasedTableConfig table() {
    return new BlockBasedTableConfig()
        .setFormatVersion(TABLE_FORMAT)
        .setBlockSize(8 << 10)
        .setBlockCache(cache)
        .setFilterPolicy(filter)
        .setIndexType(IndexType.kTwoLevelIndexSearch)
        .setCacheIndexAndFilterBlocks(true)
        .setCacheIndexAndFilterBlocksWithHighPriority(true)
        .setPinTopLevelIndexAndFilter(true)
        .setPinL0FilterAndIndexBlocksInCache(true);
  }

  @Override
  public void close() {
    options.close();
    filter.close();
    cache.close();
  }
}
