package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.log.Invariant.check;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.History;
import dev.arkdb.daemon.log.Row;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * A data file being built beside the one in use: for a new directory, a snapshot or a restore. It
 * needs no redo file, since it counts for nothing until it is complete and renamed.
 */
final class StagedFile {
  static final String NAME = "data.new";

  private static final long MAX_DIRTY_BYTES = 4 << 20;

  private final Disk disk;
  private final Contents contents;
  private final long dirtyBytes;
  private final Consumer<DataFile> onWritten;
  private final Map<Long, Gtid> termEnds = new TreeMap<>();
  private Gtid newestRow = Gtid.ZERO;

  /** {@code onWritten} may sync the file now and then, so that finishing it is quick. */
  StagedFile(Disk disk, Store.Settings settings, Gtid base, Consumer<DataFile> onWritten) {
    this.disk = disk;
    this.onWritten = onWritten;
    contents = new Contents(DataFile.empty(disk.open(NAME)), settings, base);
    dirtyBytes = Math.min(MAX_DIRTY_BYTES, settings.dirtyBytes());
  }

  Contents contents() {
    return contents;
  }

  void add(List<Row> rows, List<Entry> entries) {
    for (Row row : rows) {
      contents.rows().put(row.key(), row.value(), row.version());
      newestRow = Gtid.max(newestRow, row.version());
      bound();
    }
    for (Entry entry : entries) {
      contents.addCommitted(entry);
      termEnds.put(entry.gtid().term(), entry.gtid());
      bound();
    }
  }

  void delete(Bytes key) {
    contents.rows().delete(key);
    bound();
  }

  private void bound() {
    PageCache pages = contents.pages();
    if (pages.dirtyBytes() >= dirtyBytes) {
      contents.file().write(pages.freeze());
      pages.thaw();
      onWritten.accept(contents.file());
    }
  }

  /** A history that does not fit would be installed over good data, and fail at every start. */
  void checkAgainst(History history) {
    long term = -1;
    for (Gtid end : history.termEnds()) {
      check(end.term() > term && end.opid() >= 0, "a history's terms are in order");
      term = end.term();
    }
    Entry configuration = history.configuration();
    check(
        configuration == null || configuration.body() instanceof Configuration,
        "a history's configuration is one");
    check(termEnds.values().stream().allMatch(history::contains), "a history has its entries");
    check(!newestRow.isAfter(history.commit()), "no row is newer than its snapshot");
  }

  /** Makes this the directory's data file. */
  void install(long storageId, Epoch epoch) {
    contents.file().write(contents.freeze());
    contents.pages().thaw();
    contents.file().finish(new DataFile.Header(storageId, epoch, contents.pages().pages()));
    disk.rename(NAME, DataFile.NAME);
    disk.sync();
  }
}
