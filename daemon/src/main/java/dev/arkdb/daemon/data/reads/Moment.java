package dev.arkdb.daemon.data.reads;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.Layer;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.List;
import java.util.stream.Stream;

/**
 * A state of a collection with history: a revision, and the operations so far of the write that
 * came next. So what a transaction saw can be read afterwards, and need not be logged. That write
 * must change no key that it has put.
 *
 * @param revision 0 for the latest
 * @param isVouchedFor whether the revision was found to be kept, so that a later compaction is no
 *     cause to refuse it
 */
public record Moment(long revision, boolean isVouchedFor, List<Edit> edits) {
  public static final Moment LATEST = asked(0);

  /** A put of one key, or a delete. */
  public record Edit(Span keys, boolean isPut) {}

  /** A revision that a client names. One below 1 means the latest. */
  public static Moment asked(long revision) {
    return new Moment(Math.max(0, revision), false, List.of());
  }

  /** A revision that a read or a write has just shown. */
  public static Moment seen(long revision) {
    return new Moment(revision, true, List.of());
  }

  public Moment after(Edit edit) {
    return new Moment(
        revision, isVouchedFor, Stream.concat(edits.stream(), Stream.of(edit)).toList());
  }

  /** The collection's revision, had the write ended here. */
  public long revisionSoFar() {
    return edits.isEmpty() ? revision : revision + 1;
  }

  /** Rows that are right for these keys. */
  Rows in(CollectionHistory history, Span keys) {
    if (edits.isEmpty()) {
      return history.at(revision);
    }
    Rows after = history.at(revision + 1);
    var layer = new Layer();
    for (Edit edit : edits) {
      Span edited = edit.keys().within(keys);
      if (!edited.isEmpty()) {
        layer.add(
            edit.isPut()
                ? Update.of(requireNonNull(after.get(edited.from())))
                : new Update(edited.from(), null, Gtid.ZERO, Stamp.NONE, edited.to()));
      }
    }
    return layer.over(history.at(revision));
  }
}
