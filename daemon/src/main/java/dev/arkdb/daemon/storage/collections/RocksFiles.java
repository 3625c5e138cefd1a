package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.log.Gtid;
import java.io.File;
import java.nio.file.Path;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.rocksdb.LiveFileMetaData;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileReader;

/** Sizes and checks the table files of a database. */
final class RocksFiles {
  private final RocksDB db;
  private final Path directory;

  /** As of the last change among the files in use. */
  private Set<String> inUse = Set.of();

  private long version = -1;
  private long fileBytes;
  private long rowBytes;
  private String lastChecked = "";

  RocksFiles(RocksDB db, Path directory) {
    this.db = db;
    this.directory = directory;
  }

  Engine.Figures measure(Gtid flushed, boolean outOfRoom) throws RocksDBException {
    long current = db.getLongProperty("rocksdb.current-super-version-number");
    if (current != version) {
      version = current;
      inUse = sizes().keySet();
      fileBytes = db.getLongProperty("rocksdb.live-sst-files-size");
      Map<String, String> tables = db.getMapProperty("rocksdb.aggregated-table-properties");
      rowBytes =
          Long.parseLong(tables.getOrDefault("raw_key_size", "0"))
              + Long.parseLong(tables.getOrDefault("raw_value_size", "0"));
    }
    long memoryBytes = db.getLongProperty("rocksdb.cur-size-all-mem-tables");
    return new Engine.Figures(flushed, fileBytes, rowBytes, memoryBytes, scratchBytes(), outOfRoom);
  }

  private long scratchBytes() throws RocksDBException {
    long running =
        db.getLongProperty("rocksdb.num-running-compactions")
            + db.getLongProperty("rocksdb.num-running-flushes");
    File[] scratch =
        running == 0
            ? null
            : directory
                .toFile()
                .listFiles((in, name) -> name.endsWith(".sst") && !inUse.contains(name));
    return scratch == null ? 0 : Stream.of(scratch).mapToLong(File::length).sum();
  }

  /** Reads the file itself, since the cache may hold what the disk no longer does. */
  long checkNext(Options options) throws RocksDBException {
    NavigableMap<String, Long> files = sizes();
    Map.Entry<String, Long> next = files.higherEntry(lastChecked);
    if (next == null) {
      lastChecked = "";
      return 0;
    }
    lastChecked = next.getKey();
    try (var reader = new SstFileReader(options)) {
      reader.open(directory.resolve(lastChecked).toString());
      reader.verifyChecksum();
    } catch (RocksDBException e) {
      // A compaction may have deleted it meanwhile.
      if (sizes().containsKey(lastChecked)) {
        throw e;
      }
    }
    return next.getValue();
  }

  private NavigableMap<String, Long> sizes() {
    var sizes = new TreeMap<String, Long>();
    for (LiveFileMetaData file : db.getLiveFilesMetaData()) {
      sizes.put(new File(file.fileName()).getName(), file.size());
    }
    return sizes;
  }
}
