package dev.arkdb.client;

import dev.arkdb.api.v1.ScanRequest.Hold;
import dev.arkdb.api.v1.ScanResponse;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The pages of a range, all as of one moment. A member holds a snapshot for it, however slowly it
 * is read, for up to an hour. Close it if you stop before the end. One thread at a time may use it.
 */
public final class Scan implements AutoCloseable {
  /** A member gives up a snapshot that has been idle for two minutes. */
  static final Duration REMINDERS = Duration.ofSeconds(20);

  private final AsyncCollection calls;
  private final Pager pager;
  private final Moment moment;
  private final boolean deletesPending;
  private @Nullable ScanResponse unread;
  private volatile @Nullable Range rest;
  private volatile @Nullable Future<?> reminder;

  Scan(AsyncCollection calls, Range range, Hold hold, boolean counting, Duration reminders) {
    this.calls = calls;
    pager = new Pager(calls, hold, counting);
    Pager.Fetched first = Futures.await(pager.fetch(range), false);
    moment = first.moment();
    unread = first.page();
    deletesPending = first.page().getDeletesPending();
    rest = first.rest();
    remindLater(reminders);
  }

  /**
   * The scan shows every write up to here, and no other. A watch with {@link Options#after} this
   * misses and repeats nothing. A scan of an earlier revision has no position.
   */
  public Optional<Position> position() {
    return Optional.of(moment.position()).filter(at -> !at.version().equals(Version.START));
  }

  /**
   * Whether the end of a large lease, or a large range delete, may have removed keys of the range
   * whose deletes a watch hears of only after the {@link #position}.
   */
  public boolean hasPendingDeletes() {
    return deletesPending;
  }

  /** The revision that it shows, or 0 if the collection has no history. */
  public long revision() {
    return moment.revision();
  }

  /**
   * Always true.
   *
   * @deprecated a scan fails rather than mix two moments
   */
  @Deprecated
  @SuppressWarnings("InlineMeSuggester")
  public boolean isWhole() {
    return true;
  }

  /**
   * The next page, or empty after the last.
   *
   * @throws NotAppliedException with the code TRIMMED if the moment can no longer be read
   */
  public Optional<List<Item>> nextPage() {
    return next().map(page -> page.getItemsList().stream().map(Item::of).toList());
  }

  /** The items that are left, fetched a page at a time as they are used. */
  public Stream<Item> items() {
    return Stream.iterate(Optional.of(List.<Item>of()), Optional::isPresent, earlier -> nextPage())
        .flatMap(page -> page.orElseThrow().stream())
        .onClose(this::close);
  }

  Optional<ScanResponse> next() {
    ScanResponse page = unread;
    unread = null;
    Range left = rest;
    if (page != null || left == null) {
      return Optional.ofNullable(page);
    }
    Pager.Fetched fetched = Futures.await(pager.fetch(left), false);
    rest = fetched.rest();
    if (rest == null) {
      close();
    }
    return Optional.of(fetched.page());
  }

  /** The timer holds the scan weakly, so that one which is dropped unclosed still lapses. */
  private void remindLater(Duration pause) {
    if (rest == null) {
      return;
    }
    var weakly = new WeakReference<>(this);
    Runnable task = () -> Optional.ofNullable(weakly.get()).ifPresent(scan -> scan.remind(pause));
    try {
      reminder = calls.router.loop().schedule(task, pause.toNanos(), TimeUnit.NANOSECONDS);
    } catch (RejectedExecutionException clientIsClosed) {
      // There is no snapshot left to keep, and asking for the next page throws.
    }
  }

  /**
   * Reads one key, so that the member does not drop the snapshot as idle. It is the first key,
   * since reading the last would end the scan and release the snapshot.
   */
  private void remind(Duration pause) {
    held()
        .ifPresent(
            held -> {
              Range key = held.held().keysOnly().pageSize(1);
              calls.async().scan(key.toRequest().setSnapshot(held.snapshot()), held.member());
            });
    remindLater(pause);
  }

  private Optional<Moment> held() {
    return Optional.ofNullable(rest).map(Range::moment).filter(held -> held.snapshot() != 0);
  }

  /** Tells the member, and does not wait. A snapshot that it is not told of lapses by itself. */
  @Override
  public void close() {
    held().ifPresent(held -> calls.release(held.snapshot(), held.member()));
    unread = null;
    rest = null;
    Optional.ofNullable(reminder).ifPresent(timer -> timer.cancel(false));
  }
}
