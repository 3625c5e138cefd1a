package dev.arkdb.client;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.client.routing.Affinity;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * The pages of a range, all from one snapshot that a member holds. Close it if you stop before the
 * end. One thread at a time may use it.
 */
public final class Scan implements AutoCloseable {
  private final AsyncCollection calls;
  private final Affinity member = new Affinity();
  private final boolean strict;
  private final boolean counting;
  private final ScanResponse first;
  private @Nullable ScanResponse unread;
  private @Nullable Range rest;
  private long snapshot;
  private boolean whole = true;

  /** If it is not strict, it goes on from a later state when the snapshot is lost. */
  Scan(AsyncCollection calls, Range range, boolean strict, boolean counting) {
    this.calls = calls;
    this.strict = strict;
    this.counting = counting;
    first = fetch(range);
    unread = first;
  }

  /**
   * The scan shows every write up to here, and no other. A watch with {@link Options#after} this
   * misses and repeats nothing. A scan of an earlier revision has no position.
   */
  public Optional<Position> position() {
    Version at = Version.of(first.getPosition());
    return at.equals(Version.START)
        ? Optional.empty()
        : Optional.of(new Position(at, first.getSetId()));
  }

  /** The revision that it shows, or 0 if the collection has no history. */
  public long revision() {
    return first.getRevision();
  }

  /** Whether all pages so far came from the snapshot. See {@link ArkCollection#pages}. */
  public boolean isWhole() {
    return whole;
  }

  /**
   * The next page, or empty after the last.
   *
   * @throws NotAppliedException with the code TRIMMED if the snapshot is gone
   */
  public Optional<List<Item>> nextPage() {
    return next().map(page -> page.getItemsList().stream().map(Item::of).toList());
  }

  /** The items that are left, fetched a page at a time as they are used. */
  public Stream<Item> items() {
    var items =
        new Iterator<Item>() {
          private Iterator<Item> current = Collections.emptyIterator();

          @Override
          public boolean hasNext() {
            while (!current.hasNext() && (unread != null || rest != null)) {
              current = nextPage().orElseThrow().iterator();
            }
            return current.hasNext();
          }

          @Override
          public Item next() {
            if (!hasNext()) {
              throw new NoSuchElementException();
            }
            return current.next();
          }
        };
    return StreamSupport.stream(
            Spliterators.spliteratorUnknownSize(items, Spliterator.ORDERED | Spliterator.NONNULL),
            false)
        .onClose(this::close);
  }

  Optional<ScanResponse> next() {
    ScanResponse page = unread;
    unread = null;
    Range left = rest;
    if (page != null || left == null) {
      return Optional.ofNullable(page);
    }
    whole &= snapshot != 0 || left.toRequest().getRevision() != 0;
    try {
      return Optional.of(fetch(left));
    } catch (NotAppliedException e) {
      if (strict || snapshot == 0 || e.code() != Failure.Code.TRIMMED) {
        throw e;
      }
      snapshot = 0;
      return next();
    }
  }

  private ScanResponse fetch(Range range) {
    ScanRequest.Builder request =
        range
            .toRequest()
            .setCountOnly(counting)
            .setSnapshot(snapshot)
            .setHold(strict ? ScanRequest.Hold.FIRMLY : ScanRequest.Hold.IF_ROOM);
    ScanResponse page = Futures.await(calls.scan(request, member), false);
    whole &= snapshot == 0 || page.hasPosition();
    snapshot = page.getSnapshot();
    rest = page.hasNext() ? range.after(page.getNext()) : null;
    return page;
  }

  /** Tells the member, and does not wait. A snapshot that it is not told of lapses by itself. */
  @Override
  public void close() {
    if (snapshot != 0) {
      var unused =
          calls
              .async()
              .scan(ScanRequest.newBuilder().setSnapshot(snapshot).setRelease(true), member);
    }
    snapshot = 0;
    unread = null;
    rest = null;
  }
}
