package dev.arkdb.daemon.storage.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.storage.Store;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;

/**
 * What a store should hold, in the plainest form: the whole log since its first entry. It shares no
 * code with the store, nor with {@link LogState}.
 *
 * @param committed how many of the entries are committed
 * @param rolledBack the writes that the administrator must be able to list
 */
public record Model(long vote, List<Entry> log, int committed, Set<Gtid> rolledBack) {
  public static final Model EMPTY = new Model(0, List.of(), 0, Set.of());

  /** The position after so many entries. */
  public Gtid at(int entries) {
    return entries == 0 ? Gtid.ZERO : log.get(entries - 1).gtid();
  }

  Gtid last() {
    return at(log.size());
  }

  Model voting(long term) {
    return new Model(Math.max(vote, term), log, committed, rolledBack);
  }

  public Model appending(Entry entry) {
    var longer = new ArrayList<>(log);
    longer.add(entry);
    return new Model(Math.max(vote, entry.gtid().term()), longer, committed, rolledBack);
  }

  public Model committing(int entries) {
    return new Model(vote, log, entries, rolledBack);
  }

  public Model keeping(int entries) {
    var lost = new HashSet<>(rolledBack);
    log.subList(entries, log.size()).stream()
        .filter(entry -> !entry.mutations().isEmpty())
        .forEach(entry -> lost.add(entry.gtid()));
    return new Model(vote, List.copyOf(log.subList(0, entries)), committed, lost);
  }

  public TreeMap<Bytes, Row> rows() {
    var rows = new TreeMap<Bytes, Row>();
    for (Entry entry : log.subList(0, committed)) {
      for (Write.Mutation mutation : entry.mutations()) {
        if (mutation.end() != null) {
          rows.subMap(mutation.key(), mutation.end()).clear();
        } else if (mutation.value() == null) {
          rows.remove(mutation.key());
        } else {
          rows.put(
              mutation.key(),
              new Row(mutation.key(), mutation.value(), entry.gtid(), mutation.stamp()));
        }
      }
    }
    return rows;
  }

  public LogSummary history() {
    var ends = new TreeMap<Long, Gtid>();
    Entry configuration = null;
    for (Entry entry : log.subList(0, committed)) {
      ends.put(entry.gtid().term(), entry.gtid());
      configuration = entry.body() instanceof Configuration ? entry : configuration;
    }
    return new LogSummary(List.copyOf(ends.values()), configuration);
  }

  int countThrough(Gtid gtid) {
    return (int) log.stream().filter(entry -> !entry.gtid().isAfter(gtid)).count();
  }

  /**
   * For a store that has just been opened. A running one may have yet to write its rollback files.
   */
  public void check(Driver driver) {
    checkData(driver);
    assertThat(driver.allRolledBack()).containsAll(rolledBack);
  }

  /** Compares by {@code equals}, since describing megabytes that differ helps nobody. */
  void checkData(Driver driver) {
    Store store = driver.store();
    assertThat(store.log().maxVotedTermId()).isEqualTo(vote);
    assertThat(store.log().history()).isEqualTo(history());
    assertThat(store.log().tail().equals(log.subList(committed, log.size()))).as("tail").isTrue();
    assertThat(driver.allRows().equals(List.copyOf(rows().values()))).as("rows").isTrue();
    int trimmed = countThrough(store.base());
    assertThat(store.base()).isEqualTo(at(trimmed));
    assertThat(driver.allCommitted().equals(log.subList(trimmed, committed))).as("oplog").isTrue();
  }
}
