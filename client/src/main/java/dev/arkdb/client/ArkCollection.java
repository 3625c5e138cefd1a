package dev.arkdb.client;

import static dev.arkdb.client.Futures.await;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.ScanRequest.Hold;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.client.routing.Router;
import java.util.ArrayList;
import java.util.Optional;
import java.util.Spliterator;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * One collection of ordered keys, with the options for calls on it. It is immutable, cheap to make,
 * and safe to share. Text is stored as UTF-8. Calls block, and throw {@link ArkException}.
 */
public final class ArkCollection {
  private final Router router;
  private final String name;
  private final Options options;
  private final AsyncCollection calls;

  ArkCollection(Router router, String name, Options options) {
    this.router = router;
    this.name = name;
    this.options = options;
    this.calls = new AsyncCollection(router, name, options, true);
  }

  /** The same collection with other options: {@code orders.with(o -> o.writeConcern("1"))}. */
  public ArkCollection with(UnaryOperator<Options> change) {
    return new ArkCollection(router, name, change.apply(options));
  }

  /** The same calls, as futures. */
  public AsyncCollection async() {
    return new AsyncCollection(router, name, options, false);
  }

  /** Sets a key, and returns its new version. */
  public Version put(String key, String value) {
    return await(calls.put(key, value), true);
  }

  public Version put(String key, String value, Condition condition) {
    return await(calls.put(key, value, condition), true);
  }

  public Version put(ByteString key, ByteString value) {
    return await(calls.put(key, value), true);
  }

  public Version put(ByteString key, ByteString value, Condition condition) {
    return await(calls.put(key, value, condition), true);
  }

  /** Sets a key until the lease ends. A later put without a lease makes it permanent. */
  public Version put(String key, String value, Lease lease) {
    return await(calls.apply(new Batch().put(name, key, value, lease)), true).version();
  }

  /**
   * Deletes every key of the range in one write, however many there are. Returns their number, or
   * -1 if they were too many to count.
   */
  public long delete(Range range) {
    return await(calls.apply(new Batch().delete(name, range)), true).number(0);
  }

  /** Removes a key, and returns whether it existed. */
  public boolean delete(String key) {
    return await(calls.delete(key), true);
  }

  public boolean delete(String key, Condition condition) {
    return await(calls.delete(key, condition), true);
  }

  public boolean delete(ByteString key, Condition condition) {
    return await(calls.delete(key, condition), true);
  }

  /** Adds to a value held as decimal text, and returns the sum. A missing key counts as 0. */
  public long increment(String key, long by) {
    return await(calls.increment(key, by), true);
  }

  public long increment(ByteString key, long by, Condition condition) {
    return await(calls.increment(key, by, condition), true);
  }

  public Optional<Item> get(String key) {
    return await(calls.get(key), false);
  }

  public Optional<Item> get(ByteString key) {
    return await(calls.get(key), false);
  }

  /** The key as it was at this revision of a collection with history. */
  public Optional<Item> get(String key, long revision) {
    return get(ByteString.copyFromUtf8(key), revision);
  }

  public Optional<Item> get(ByteString key, long revision) {
    return await(calls.get(key, Range.checkedRevision(revision)), false);
  }

  /** The first page of a range. The pages of {@link Page#next} show the same moment. */
  public Page page(Range range) {
    return await(calls.page(range), false);
  }

  /** The items of {@link #pages}. Nothing is fetched until the stream is used. */
  public Stream<Item> scan(Range range) {
    var opened = new ArrayList<Scan>(1);
    Supplier<Spliterator<Item>> items =
        () -> {
          opened.add(pages(range));
          return opened.get(0).items().spliterator();
        };
    return StreamSupport.stream(items, Spliterator.ORDERED | Spliterator.NONNULL, false)
        .onClose(() -> opened.forEach(Scan::close));
  }

  /**
   * Reads a range as of one moment, or fails. A member that is short of room may drop the snapshot.
   */
  public Scan pages(Range range) {
    return new Scan(calls, range, Hold.IF_ROOM, false, Scan.REMINDERS);
  }

  /**
   * As {@link #pages}, but it waits for room, and the member keeps the snapshot until it is closed.
   */
  public Scan snapshot(Range range) {
    return new Scan(calls, range, Hold.FIRMLY, false, Scan.REMINDERS);
  }

  /** Counts a range in one snapshot. The member reads all of it. */
  public Size size(Range range) {
    var total = new Size(0, 0);
    try (var scan = new Scan(calls, range, Hold.FIRMLY, true, Scan.REMINDERS)) {
      for (Optional<ScanResponse> page = scan.next(); page.isPresent(); page = scan.next()) {
        total =
            new Size(total.keys() + page.get().getCount(), total.bytes() + page.get().getBytes());
      }
    }
    return total;
  }

  /** Needs the role admin. */
  public void change(Settings settings) {
    apply(Operation.newBuilder().setSettings(settings.message));
  }

  /** Gives up the history before a revision. Its room comes back in the background. */
  public void compact(long revision) {
    apply(Operation.newBuilder().setCompact(Range.checkedRevision(revision)));
  }

  /**
   * If the latest revision is lower, makes this the latest, and gives up the history before it. It
   * needs the role admin.
   */
  public void raiseRevision(long revision) {
    apply(Operation.newBuilder().setRaiseRevision(Range.checkedRevision(revision)));
  }

  private void apply(Operation.Builder operation) {
    await(calls.apply(new Batch().add(operation.setCollection(name), Condition.NONE)), true);
  }

  /**
   * Follows the committed changes of the keys that begin with a prefix, which may be empty. It
   * starts after {@link Options#after}, or else at the member's commit point when this returns.
   */
  public Watch watch(String prefix) {
    return await(calls.watch(prefix), false);
  }

  public Watch watch(ByteString prefix) {
    return await(calls.watch(prefix), false);
  }

  /**
   * As {@link #watch(String)}, for any range or for {@link Range#key one key}. A large range delete
   * comes as a {@link Change#deletedRange}, where it ends a watch of a prefix with TRIMMED.
   */
  public Watch watch(Range range) {
    return await(calls.watch(range), false);
  }

  /** Follows a collection with history from now on, with the previous values. */
  public HistoryWatch history(Range range) {
    return new HistoryWatch(calls, range, 0);
  }

  /** The same, beginning with the changes of this revision. */
  public HistoryWatch history(Range range, long firstRevision) {
    return new HistoryWatch(calls, range, Range.checkedRevision(firstRevision));
  }
}
