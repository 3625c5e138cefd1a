package dev.arkdb.daemon.data.rows;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Layer;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The mutations of a write that is being worked out, and the rows as they would leave them. */
public final class Draft implements Rows {
  public final Gtid gtid;
  public final Rows before;
  private final List<Write.Mutation> mutations = new ArrayList<>();

  /** It takes in mutations only when someone reads, so a plain put pays nothing for it. */
  private @Nullable Layer layer;

  private int layered;
  private long weight;

  public Draft(Rows before, Gtid gtid) {
    this.before = before;
    this.gtid = gtid;
  }

  public List<Write.Mutation> mutations() {
    return mutations;
  }

  public long weight() {
    return weight;
  }

  public void put(Bytes key, Bytes value) {
    put(key, value, Stamp.NONE);
  }

  public void put(Bytes key, Bytes value, Stamp stamp) {
    add(new Write.Mutation(key, value, stamp, null));
  }

  public void delete(Bytes key) {
    add(new Write.Mutation(key, null));
  }

  public void clear(Span span) {
    add(new Write.Mutation(span.from(), null, Stamp.NONE, span.to()));
  }

  private void add(Write.Mutation mutation) {
    mutations.add(mutation);
    weight += mutation.weight();
  }

  @Override
  public @Nullable Row get(Bytes key) {
    return now().get(key);
  }

  /** The visitor must not change the draft. */
  @Override
  public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
    now().scan(span, reverse, visitor);
  }

  private Rows now() {
    if (mutations.isEmpty()) {
      return before;
    }
    layer = layer == null ? new Layer() : layer;
    for (; layered < mutations.size(); layered++) {
      layer.add(mutations.get(layered).at(gtid));
    }
    return layer.over(before);
  }
}
