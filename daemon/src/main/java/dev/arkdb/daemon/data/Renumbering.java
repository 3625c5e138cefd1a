package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.history.Gaps;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.keys.Tokens;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Jump;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import java.time.Instant;
import java.util.ArrayList;

/** After a set went back in time, raises revisions and tokens past any that it gave out (R6). */
public final class Renumbering {
  private Renumbering() {}

  /**
   * The row by which restored data asks its first primary for a jump. A jump at the time of the
   * restore could be too small: the directory may lie unused while the original set goes on
   * counting.
   *
   * @param raise how many revisions each history skips at the least
   */
  public static Update owed(long raise, Gtid version) {
    return new Write.Mutation(StoredKeys.JUMP_OWED, Bytes.numbers(raise)).at(version);
  }

  /** Drafts nothing unless there is a loss, or a jump is owed. */
  static void jump(Draft draft, Instant now, Loss loss) {
    Row owed = draft.get(StoredKeys.JUMP_OWED);
    if (owed == null && loss == Loss.NONE) {
      return;
    }
    long raise = 0;
    if (owed != null) {
      raise = owed.value().numberAt(0);
      draft.delete(StoredKeys.JUMP_OWED);
      draft.delete(StoredKeys.LOSS);
    }
    if (loss != Loss.NONE) {
      LossRecord.add(draft, loss, now);
    }
    var histories = new ArrayList<Row>();
    draft.scan(Revisions.ROWS, false, histories::add);
    for (Row row : histories) {
      Bytes collection = StoredKeys.rest(row.key(), StoredKeys.REVISIONS.size());
      Revisions old = Revisions.decode(row.value());
      long latest = Jump.number(old.latest() + raise, now);
      Gaps.of(draft, collection)
          .storeWith(draft, collection, old.sweeping(), old.latest() + 1, latest);
      old.withLatest(latest).store(draft, collection);
    }
    long first = Jump.number(Gaps.of(draft, Bytes.EMPTY).end() + raise, now);
    Gaps.NONE.storeWith(draft, Bytes.EMPTY, 0, 0, first);
    Tokens.jump(draft, now);
  }
}
