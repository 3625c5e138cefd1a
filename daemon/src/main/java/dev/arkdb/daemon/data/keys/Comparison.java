package dev.arkdb.daemon.data.keys;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayList;
import org.jspecify.annotations.Nullable;

/**
 * What must hold of every key in a span. A span with no keys counts as one missing key, whose
 * numbers are 0 and which fails every comparison of the value.
 *
 * @param operand a value, or numbers as {@link Bytes#numbers} gives them
 */
public record Comparison(Span span, Target target, Relation relation, Bytes operand) {
  /** What is compared. */
  public enum Target {
    VERSION,
    VALUE,
    LEASE,
    REVISION,
    CREATED,
    WRITES
  }

  /** How what is stored must stand to the operand. */
  public enum Relation {
    EQUAL,
    NOT_EQUAL,
    LESS,
    GREATER
  }

  private static final Bytes NO_VERSION = Bytes.numbers(0, 0);

  public static Comparison exists(Span span, boolean exists) {
    return new Comparison(
        span, Target.VERSION, exists ? Relation.NOT_EQUAL : Relation.EQUAL, NO_VERSION);
  }

  /** How a key that does not exist is shown. */
  public static Row missing(Bytes key) {
    return new Row(key, Bytes.EMPTY, Gtid.ZERO);
  }

  public boolean isOfOneKey() {
    return span.equals(Span.of(span.from()));
  }

  /** The first row of which it does not hold, or null. */
  @Nullable Row counterexample(Rows rows) {
    Row found = isOfOneKey() ? rows.get(span.from()) : decisiveRow(rows);
    Row judged = found == null ? missing(span.from()) : found;
    return holdsOf(judged) ? null : judged;
  }

  /** The first that fails, or else any. */
  private @Nullable Row decisiveRow(Rows rows) {
    if (equals(exists(span, true))) {
      return rows.first(span, false);
    }
    var last = new ArrayList<Row>(1);
    rows.scan(
        span,
        false,
        row -> {
          last.clear();
          last.add(row);
          return holdsOf(row);
        });
    return last.isEmpty() ? null : last.get(0);
  }

  public boolean holdsOf(Row row) {
    if (target == Target.VALUE && row.version().equals(Gtid.ZERO)) {
      return false;
    }
    Bytes stored =
        switch (target) {
          case VERSION -> Bytes.numbers(row.version().term(), row.version().opid());
          case VALUE -> row.value();
          case LEASE -> Bytes.numbers(row.stamp().lease());
          case REVISION -> Bytes.numbers(row.stamp().revision());
          case CREATED -> Bytes.numbers(row.stamp().created());
          case WRITES -> Bytes.numbers(row.stamp().writes());
        };
    int order = stored.compareTo(operand);
    return switch (relation) {
      case EQUAL -> order == 0;
      case NOT_EQUAL -> order != 0;
      case LESS -> order < 0;
      case GREATER -> order > 0;
    };
  }
}
