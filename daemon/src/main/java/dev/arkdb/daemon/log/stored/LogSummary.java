package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What is known of a log up to its commit point, even after its entries are trimmed.
 *
 * @param termEnds the last committed entry of each term, oldest first
 * @param tags the {@link Entry.NoOp#tag} of each of those terms that has one
 * @param configuration the last committed configuration entry
 */
public record LogSummary(List<Gtid> termEnds, Map<Long, Long> tags, @Nullable Entry configuration) {
  public static final LogSummary EMPTY = new LogSummary(List.of(), null);

  public LogSummary {
    termEnds = List.copyOf(termEnds);
    tags = Collections.unmodifiableMap(new TreeMap<>(tags));
  }

  /** One whose terms have no tags. */
  public LogSummary(List<Gtid> termEnds, @Nullable Entry configuration) {
    this(termEnds, Map.of(), configuration);
  }

  public Gtid commit() {
    return termEnds.isEmpty() ? Gtid.ZERO : termEnds.get(termEnds.size() - 1);
  }

  public boolean contains(Gtid gtid) {
    return termEnds.stream().anyMatch(end -> end.term() == gtid.term() && !gtid.isAfter(end));
  }

  public long tag(long term) {
    return tags.getOrDefault(term, 0L);
  }
}
