package dev.arkdb.daemon.storage.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.data.Renumbering;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.storage.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Plays the protocol thread for a store, and reads it whole. */
public abstract class Driver implements Store.Listener {
  /** What the store has said while it was being opened. */
  public final List<String> news = new ArrayList<>();

  public abstract Store store();

  /** Ends the turn, and handles what the store's readers bring back. */
  public abstract void awaitReads();

  @Override
  public void opening(String text) {
    news.add(text);
  }

  public <T> T fetch(Consumer<Consumer<T>> request) {
    var answers = new ArrayList<T>();
    request.accept(answers::add);
    while (answers.isEmpty()) {
      awaitReads();
    }
    assertThat(answers).hasSize(1);
    return answers.get(0);
  }

  public String get(String key) {
    Row row = fetch(then -> store().fetchRow(Bytes.utf8(key), then));
    return row == null ? null : row.value().toString();
  }

  public List<Row> allRows() {
    var rows = new ArrayList<Row>();
    for (Bytes from = Bytes.EMPTY; from != null; ) {
      var range = new RowPage.Range(from, null, 7, 20_000);
      RowPage page = fetch(then -> store().fetchPage(range, then));
      assertThat(page.next() == null || !page.rows().isEmpty()).as("no empty page").isTrue();
      rows.addAll(page.rows());
      from = page.next();
    }
    // Restored data has one row more than the model, which asks for a jump.
    rows.removeIf(row -> row.key().equals(Renumbering.owed(0, Gtid.ZERO).key()));
    return rows;
  }

  public List<Entry> allCommitted() {
    var entries = new ArrayList<Entry>();
    for (Gtid at = store().base(); at.isBefore(store().log().commit()); ) {
      Gtid after = at;
      entries.addAll(this.<List<Entry>>fetch(then -> store().fetchCommitted(after, 10_000, then)));
      at = entries.get(entries.size() - 1).gtid();
    }
    return entries;
  }

  public List<Gtid> allRolledBack() {
    var gtids = new ArrayList<Gtid>();
    String start = "";
    do {
      var page = store().rollbacks(start);
      page.getWritesList().forEach(write -> gtids.add(EntryCodec.decode(write.getGtid())));
      start = page.getNext();
    } while (!start.isEmpty());
    return gtids;
  }
}
