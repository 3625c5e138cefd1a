package dev.arkdb.daemon.log;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is known of a log up to its commit point, even after its entries are trimmed.
 *
 * @param termEnds the last committed entry of each term, oldest first
 * @param configuration the last committed configuration entry
 */
public record History(List<Gtid> termEnds, @Nullable Entry configuration) {
  public static final History EMPTY = new History(List.of(), null);

  public History {
    termEnds = List.copyOf(termEnds);
  }

  public Gtid commit() {
    return termEnds.isEmpty() ? Gtid.ZERO : termEnds.get(termEnds.size() - 1);
  }

  public boolean contains(Gtid gtid) {
    return termEnds.stream().anyMatch(end -> end.term() == gtid.term() && !gtid.isAfter(end));
  }
}
