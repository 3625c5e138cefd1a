package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.Row;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * When the set last found that it had gone back in time. It is a row, so every member knows.
 *
 * @param wentBackAt the epoch if it never has
 * @param lostAt the same, for the times when confirmed writes were known to be lost
 */
public record LossRecord(Instant wentBackAt, Instant lostAt) {
  private static final LossRecord NONE = new LossRecord(Instant.EPOCH, Instant.EPOCH);

  static void add(Draft draft, Loss loss, Instant now) {
    Instant lostAt = loss == Loss.CERTAIN ? now : of(draft.get(StoredKeys.LOSS)).lostAt;
    draft.put(StoredKeys.LOSS, Bytes.numbers(now.getEpochSecond(), lostAt.getEpochSecond()));
  }

  static LossRecord of(@Nullable Row row) {
    return row == null
        ? NONE
        : new LossRecord(
            Instant.ofEpochSecond(row.value().numberAt(0)),
            Instant.ofEpochSecond(row.value().numberAt(8)));
  }
}
