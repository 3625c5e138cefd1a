package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.daemon.log.Span;
import dev.arkdb.etcd.wire.Event;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One watch on a stream. */
final class EtcdWatch implements ChangeFeed.Sleeper {
  /** A response takes no further revision beyond this size. */
  private static final int RESPONSE_BYTES = 1 << 20;

  final long id;
  private final long startRevision;
  final boolean wantsProgress;
  final boolean takesFragments;
  final int generation;
  private final Span keys;
  private final boolean wantsPuts;
  private final boolean wantsDeletes;

  /** The first revision whose events have their previous values. */
  private final long previousFrom;

  private final Consumer<EtcdWatch> woken;
  private long next;

  /** Whether it has been sent nothing since progress was last due. */
  boolean quiet = true;

  EtcdWatch(
      long id, WatchCreateRequest request, Vantage now, int generation, Consumer<EtcdWatch> woken) {
    this.id = id;
    this.generation = generation;
    this.woken = woken;
    keys = keysOf(request);
    startRevision = request.getStartRevision();
    next = startRevision == 0 ? now.latest() + 1 : startRevision;
    wantsProgress = request.getProgressNotify();
    takesFragments = request.getFragment();
    wantsPuts = !request.getFiltersList().contains(WatchCreateRequest.FilterType.NOPUT);
    wantsDeletes = !request.getFiltersList().contains(WatchCreateRequest.FilterType.NODELETE);
    // What came before the oldest revision has been compacted.
    previousFrom = request.getPrevKv() ? now.oldest() + 1 : Long.MAX_VALUE;
  }

  /** Here an empty key is allowed, and means the least one. */
  static Span keysOf(WatchCreateRequest request) {
    return EtcdKeys.span(
        request.getKey().isEmpty() ? EtcdKeys.ZERO : request.getKey(), request.getRangeEnd());
  }

  @Override
  public Span keys() {
    return keys;
  }

  @Override
  public long next() {
    return next;
  }

  @Override
  public void wake(long revision) {
    next = revision;
    woken.accept(this);
  }

  /** Progress at a revision before its start would have its client resume too early. */
  boolean hasReached(long revision) {
    return startRevision <= revision && next <= revision + 1;
  }

  void passed(long revision) {
    next = revision + 1;
  }

  /** Takes its next events from a window that covers its next revision. There may be none. */
  List<Event> advance(ChangeWindow window) {
    var events = new ArrayList<Event>();
    long revision = 0;
    int whole = 0;
    long bytes = 0;
    for (ChangeWindow.Occurrence change : window.from(next)) {
      Event event = eventOf(change);
      if (event == null) {
        continue;
      }
      if (change.revision() != revision) {
        revision = change.revision();
        whole = events.size();
      }
      bytes += event.getSerializedSize();
      if (bytes > RESPONSE_BYTES && whole > 0) {
        next = revision;
        return events.subList(0, whole);
      }
      events.add(event);
    }
    next = window.end();
    return events;
  }

  /** Null if it does not want this change. */
  @Nullable Event eventOf(ChangeWindow.Occurrence change) {
    boolean kind = change.event().getType() == Event.EventType.PUT ? wantsPuts : wantsDeletes;
    if (!kind || !keys.contains(change.key())) {
      return null;
    }
    return change.revision() >= previousFrom ? change.withPrevious() : change.event();
  }
}
