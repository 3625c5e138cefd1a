package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.LogicalRows;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A hash of every stored row, with its version and stamp, as the rows were when this was made. */
public final class RowsDigest implements AutoCloseable {
  private static final int PAGE_ROWS = 4_000;

  private final FrozenRows frozen;
  private final MessageDigest sha;
  private @Nullable Bytes next = Bytes.EMPTY;
  private boolean reading;

  public RowsDigest(View view) {
    try {
      sha = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
    frozen = view.freeze(List.of(Span.ALL));
  }

  /** Starts on one more page. Returns 0 until all are read; then it closes, and gives the hash. */
  public long proceed() {
    Bytes from = next;
    if (from == null) {
      close();
      return Bytes.wrap(sha.digest()).numberAt(0) | 1;
    }
    if (!reading) {
      reading = true;
      frozen.fetch(
          rows -> addPage(LogicalRows.of(rows).stored(), from),
          rest -> 0,
          rest -> {
            reading = false;
            next = rest.orElse(null);
          });
    }
    return 0;
  }

  private Optional<Bytes> addPage(Rows rows, Bytes from) {
    RowPage page = new RowPage.Range(from, null, PAGE_ROWS, Limits.PAGE_BYTES).read(rows);
    for (Row row : page.rows()) {
      Gtid version = row.version();
      Stamp stamp = row.stamp();
      sha.update(
          Bytes.numbers(
                  row.key().size(),
                  row.value().size(),
                  version.term(),
                  version.opid(),
                  stamp.lease(),
                  stamp.created(),
                  stamp.revision(),
                  stamp.writes())
              .array());
      sha.update(row.key().array());
      sha.update(row.value().array());
    }
    return Optional.ofNullable(page.next());
  }

  @Override
  public void close() {
    frozen.close();
  }
}
