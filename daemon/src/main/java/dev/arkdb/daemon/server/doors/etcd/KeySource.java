package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.daemon.log.Span;
import org.jspecify.annotations.Nullable;

/** The keys in one state, which may be pieced together from two revisions. */
interface KeySource {
  /** Keys that are all read at one revision. */
  record Stretch(Span keys, Vantage vantage) {}

  /** The part of a span with which a scan in this direction begins, or null if nothing is left. */
  @Nullable Stretch first(Span keys, boolean reverse);
}
