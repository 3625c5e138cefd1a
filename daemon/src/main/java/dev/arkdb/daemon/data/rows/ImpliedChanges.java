package dev.arkdb.daemon.data.rows;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Rows;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What single entries have done to more rows than they could rewrite. It is all one row, which
 * every read applies to the stored rows.
 *
 * @param bases for each history that began on keys, the revision that those keys count as (D10)
 * @param deletions oldest first
 */
public record ImpliedChanges(SortedMap<Bytes, Long> bases, List<PendingDeletion> deletions) {
  /** The feature level that has them. A member below it would show hidden rows. */
  public static final int LEVEL = 4;

  public static final ImpliedChanges NONE =
      new ImpliedChanges(Collections.emptySortedMap(), List.of());

  public boolean isEmpty() {
    return bases.isEmpty() && deletions.isEmpty();
  }

  /** It is 0 if the collection has none. */
  public long base(Bytes collection) {
    return bases.getOrDefault(collection, 0L);
  }

  /** The revision of the oldest deletion that is pending in a history, or Long.MAX_VALUE. */
  public long firstPending(Bytes collection) {
    return deletions.stream()
        .mapToLong(deletion -> deletion.revisionIn(collection))
        .filter(revision -> revision != 0)
        .findFirst()
        .orElse(Long.MAX_VALUE);
  }

  /** The deletion that took this row away, or null. */
  public @Nullable PendingDeletion hiding(Row stored) {
    for (PendingDeletion deletion : deletions) {
      if (deletion.hides(stored)) {
        return deletion;
      }
    }
    return null;
  }

  /** A key from before its collection's history reads as if the base revision had created it. */
  public Row stamped(Row stored) {
    boolean bare = !bases.isEmpty() && stored.stamp().writes() == 0;
    long base = bare ? base(StoredKeys.collection(stored.key())) : 0;
    if (base == 0) {
      return stored;
    }
    var stamp = new Stamp(stored.stamp().lease(), base, base, 1);
    return new Row(stored.key(), stored.value(), stored.version(), stamp);
  }

  /** The row as users see it. */
  public @Nullable Row show(@Nullable Row stored) {
    return stored == null || hiding(stored) != null ? null : stamped(stored);
  }

  /** The rows as users see them. */
  public Rows over(Rows stored) {
    return isEmpty() ? stored : new LogicalRows(stored, this, hidden -> {});
  }

  public ImpliedChanges withBase(Bytes collection, long revision) {
    var more = new TreeMap<>(bases);
    more.put(collection, revision);
    return new ImpliedChanges(more, deletions);
  }

  public ImpliedChanges withoutHistory(Bytes collection) {
    var fewer = new TreeMap<>(bases);
    fewer.remove(collection);
    return new ImpliedChanges(
        fewer, deletions.stream().map(deletion -> deletion.without(collection)).toList());
  }

  public ImpliedChanges with(PendingDeletion deletion) {
    return new ImpliedChanges(
        bases, Stream.concat(deletions.stream(), Stream.of(deletion)).toList());
  }

  public ImpliedChanges withoutOldestDeletion() {
    return new ImpliedChanges(bases, deletions.stream().skip(1).toList());
  }

  /** What they are once this entry has been applied. */
  public ImpliedChanges after(Entry entry) {
    for (Write.Mutation mutation : entry.mutations()) {
      if (mutation.key().equals(StoredKeys.IMPLIED)) {
        return of(mutation.at(entry.gtid()).row());
      }
    }
    return this;
  }

  /** Decodes their row, which is missing while there are none. */
  public static ImpliedChanges of(@Nullable Row row) {
    if (row == null) {
      return NONE;
    }
    ByteBuffer in = ByteBuffer.wrap(row.value().array());
    SortedMap<Bytes, Long> bases = readRevisions(in);
    var deletions = new ArrayList<PendingDeletion>();
    while (in.hasRemaining()) {
      deletions.add(
          new PendingDeletion(
              new Gtid(in.getLong(), in.getLong()),
              in.getLong(),
              new Span(readBytes(in), readBytes(in)),
              readRevisions(in)));
    }
    return new ImpliedChanges(bases, deletions);
  }

  private static SortedMap<Bytes, Long> readRevisions(ByteBuffer in) {
    var revisions = new TreeMap<Bytes, Long>();
    for (long left = in.getLong(); left > 0; left--) {
      revisions.put(readBytes(in), in.getLong());
    }
    return revisions;
  }

  private static Bytes readBytes(ByteBuffer in) {
    var bytes = new byte[(int) in.getLong()];
    in.get(bytes);
    return Bytes.wrap(bytes);
  }

  Bytes encode() {
    var out = new ByteArrayOutputStream();
    write(bases, out);
    for (PendingDeletion deletion : deletions) {
      Gtid version = deletion.version();
      out.writeBytes(Bytes.numbers(version.term(), version.opid(), deletion.lease()).array());
      write(deletion.span().from(), out);
      write(deletion.span().to(), out);
      write(deletion.revisions(), out);
    }
    return Bytes.wrap(out.toByteArray());
  }

  private static void write(SortedMap<Bytes, Long> revisions, ByteArrayOutputStream out) {
    out.writeBytes(Bytes.numbers(revisions.size()).array());
    revisions.forEach(
        (collection, revision) -> {
          write(collection, out);
          out.writeBytes(Bytes.numbers(revision).array());
        });
  }

  private static void write(Bytes bytes, ByteArrayOutputStream out) {
    out.writeBytes(Bytes.numbers(bytes.size()).plus(bytes).array());
  }
}
