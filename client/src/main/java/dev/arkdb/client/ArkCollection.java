package dev.arkdb.client;

import static dev.arkdb.client.Futures.await;

import com.google.protobuf.ByteString;
import dev.arkdb.client.routing.Router;
import java.util.Collections;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Spliterator;
import java.util.Spliterators;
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

  /** The first page of a range. */
  public Page page(Range range) {
    return await(calls.page(range), false);
  }

  /**
   * The items of a range in key order, fetched a page at a time as they are used. Each page is
   * consistent; a later page may show later writes.
   */
  public Stream<Item> scan(Range range) {
    var items =
        new Iterator<Item>() {
          private Iterator<Item> current = Collections.emptyIterator();
          private Optional<Range> rest = Optional.of(range);

          @Override
          public boolean hasNext() {
            while (!current.hasNext() && rest.isPresent()) {
              Page page = page(rest.get());
              current = page.items().iterator();
              rest = page.next();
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
        false);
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
}
