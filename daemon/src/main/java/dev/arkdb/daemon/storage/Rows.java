package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.mapdb.DataIO;

/** The collections: an index of keys, and for each a record of its version and value. */
final class Rows {
  private static final int VERSION = 2 * Long.BYTES;

  private final Records records;
  private final Index index;

  Rows(Records records, Index index) {
    this.records = records;
    this.index = index;
  }

  @Nullable Row get(Bytes key) {
    long id = index.get(key.array());
    return id == Records.NONE ? null : read(key, id);
  }

  List<Row> scan(Bytes from, @Nullable Bytes to, int maxRows, int maxWeight) {
    var rows = new ArrayList<Row>();
    long[] weight = {0};
    index.scan(
        from.array(),
        (bytes, id) -> {
          Bytes key = Bytes.wrap(bytes);
          if (rows.size() >= maxRows || (to != null && key.compareTo(to) >= 0)) {
            return false;
          }
          Row row = read(key, id);
          rows.add(row);
          weight[0] += row.weight();
          return weight[0] < maxWeight;
        });
    return rows;
  }

  void put(Bytes key, Bytes value, Gtid version) {
    var bytes = new byte[VERSION + value.size()];
    DataIO.putLong(bytes, 0, version.term());
    DataIO.putLong(bytes, Long.BYTES, version.opid());
    System.arraycopy(value.array(), 0, bytes, VERSION, value.size());
    long old = index.get(key.array());
    long id = records.replace(old, bytes);
    if (id != old) {
      index.put(key.array(), id);
    }
  }

  void apply(Entry entry) {
    for (Write.Mutation mutation : entry.mutations()) {
      Bytes value = mutation.value();
      if (value == null) {
        delete(mutation.key());
      } else {
        put(mutation.key(), value, entry.gtid());
      }
    }
  }

  void delete(Bytes key) {
    long id = index.get(key.array());
    if (id != Records.NONE) {
      index.remove(key.array());
      records.delete(id);
    }
  }

  private Row read(Bytes key, long id) {
    byte[] bytes = records.get(id);
    return new Row(
        key,
        Bytes.wrap(Arrays.copyOfRange(bytes, VERSION, bytes.length)),
        new Gtid(DataIO.getLong(bytes, 0), DataIO.getLong(bytes, Long.BYTES)));
  }
}
