package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;

/** Entries for tests, and whole readings of a store. */
final class Entries {
  private Entries() {}

  static Entry put(Gtid gtid, String key, String value) {
    var mutation = new Write.Mutation(Bytes.utf8(key), value == null ? null : Bytes.utf8(value));
    return write(gtid, List.of(mutation));
  }

  static Entry write(Gtid gtid, List<Write.Mutation> mutations) {
    return new Entry(gtid, new Write(mutations, null, List.of(), null));
  }

  static Entry configuration(Gtid gtid, long setId) {
    var member = new Member("a", 7, "127.0.0.1:7400", new TreeMap<>(), true, 1);
    return new Entry(gtid, new Configuration(setId, List.of(member), List.of(), List.of()));
  }

  static List<Row> allRows(Storage store) {
    var rows = new ArrayList<Row>();
    List<Row> page = store.scan(Bytes.EMPTY, null, 7, 20_000);
    while (!page.isEmpty()) {
      rows.addAll(page);
      page = store.scan(page.get(page.size() - 1).key().successor(), null, 7, 20_000);
    }
    return rows;
  }

  static List<Entry> allCommitted(Storage store) {
    var entries = new ArrayList<Entry>();
    List<Entry> batch = store.committedAfter(store.base(), 10_000);
    while (!batch.isEmpty()) {
      entries.addAll(batch);
      batch = store.committedAfter(batch.get(batch.size() - 1).gtid(), 10_000);
    }
    return entries;
  }

  static List<Gtid> allRolledBack(Store store) {
    var gtids = new ArrayList<Gtid>();
    String start = "";
    do {
      var page = store.rollbacks(start);
      page.getWritesList().forEach(write -> gtids.add(EntryCodec.decode(write.getGtid())));
      start = page.getNext();
    } while (!start.isEmpty());
    return gtids;
  }
}
