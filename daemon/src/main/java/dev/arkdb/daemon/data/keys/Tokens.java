package dev.arkdb.daemon.data.keys;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Jump;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Rows;
import java.time.Instant;
import java.util.regex.Pattern;

/**
 * The counter of fencing tokens. It is an ordinary key, which users can delete or overwrite, so a
 * row of Ark's own keeps it from falling (R6).
 */
public final class Tokens {
  static final Bytes COUNTER = Bytes.utf8("ark.locks\0\0");
  private static final Pattern NUMBER = Pattern.compile("[0-9]{1,18}");

  private Tokens() {}

  /** What an increment of this key adds to, where the key holds this number. */
  static long base(Draft draft, Bytes key, long stored) {
    return key.equals(COUNTER)
        ? Math.max(stored, Math.max(highest(draft.before), highest(draft)))
        : stored;
  }

  /** Call it after a write's last change. */
  static void keepHighest(Draft draft) {
    boolean touched = false;
    for (Write.Mutation mutation : draft.mutations()) {
      Bytes end = mutation.end();
      touched |=
          end == null
              ? mutation.key().equals(COUNTER) || mutation.key().equals(StoredKeys.IMPLIED)
              : new Span(mutation.key(), end).contains(COUNTER);
    }
    if (touched && highest(draft) < highest(draft.before)) {
      draft.put(StoredKeys.HIGHEST_TOKEN, Bytes.numbers(highest(draft.before)));
    }
  }

  public static void jump(Draft draft, Instant now) {
    draft.put(StoredKeys.HIGHEST_TOKEN, Bytes.numbers(Jump.number(highest(draft), now)));
  }

  private static long highest(Rows rows) {
    Row kept = rows.get(StoredKeys.HIGHEST_TOKEN);
    Row counter = rows.get(COUNTER);
    String text = counter == null ? "" : new String(counter.value().array(), US_ASCII);
    return Math.max(
        kept == null ? 0 : kept.value().numberAt(0),
        NUMBER.matcher(text).matches() ? Long.parseLong(text) : 0);
  }
}
