package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.RowPage;
import dev.arkdb.daemon.log.Span;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a client asks to have done to the data, whole or not at all. The protocol carries it to the
 * {@link StateMachine} and never looks inside.
 *
 * @param operations apply if every comparison holds
 * @param otherwise apply if one does not
 */
public record Command(
    List<Comparison> comparisons, List<Operation> operations, List<Operation> otherwise) {
  /** The largest value that a key can have. */
  public static final int MAX_VALUE_BYTES = (1 << 20) + (64 << 10);

  public Command(List<Operation> operations) {
    this(List.of(), operations, List.of());
  }

  /**
   * One step of the command.
   *
   * @param key for an action on a collection, its name; for one on a range or a lease, empty
   * @param expected the version that the key must have, ZERO if it must be absent, or null
   */
  public record Operation(Bytes key, Action action, @Nullable Gtid expected) {}

  /** What to do. {@link Evaluation} gives each kind its meaning. */
  public sealed interface Action {}

  /** Sets the value, until the lease ends if that is not 0. */
  public record Put(Bytes value, long lease) implements Action {
    public Put(Bytes value) {
      this(value, 0);
    }
  }

  /** Removes the key. */
  public record Delete() implements Action {}

  /** Adds to a decimal number. A missing key counts as 0. The key keeps its lease. */
  public record Increment(long by) implements Action {}

  /** Reads the key. */
  public record Get() implements Action {}

  /** Reads one page. */
  public record Scan(RowPage.Range range, boolean keysOnly) implements Action {}

  /** Removes keys of one collection, however many. Up to {@code listed} are logged one by one. */
  public record DeleteRange(Span span, int listed) implements Action {}

  /** Begins a lease. If that is 0, its id is made from the entry's position. */
  public record Grant(long lease, long ttlMillis) implements Action {}

  /** Gives a lease its whole time again. */
  public record Renew(long lease) implements Action {}

  /** Ends a lease, and deletes its keys. */
  public record Revoke(long lease) implements Action {}

  /** Changes those settings of a collection that are given. */
  public record Configure(
      @Nullable Boolean history, @Nullable Long keptRevisions, @Nullable String concern)
      implements Action {}

  /** Gives up a collection's history before a revision. */
  public record Compact(long revision) implements Action {}

  /** The operations of both branches. */
  public Stream<Operation> allOperations() {
    return Stream.concat(operations.stream(), otherwise.stream());
  }

  /** What evaluating it is likely to read, so that the disk can be asked beforehand. */
  public void forEachRead(Consumer<Bytes> key, Consumer<RowPage.Range> page) {
    for (Comparison comparison : comparisons) {
      if (comparison.isOfOneKey()) {
        key.accept(comparison.span().from());
      } else {
        page.accept(
            new RowPage.Range(comparison.span(), false, Limits.PAGE_ITEMS, Limits.PAGE_BYTES));
      }
    }
    for (Operation operation : allOperations().toList()) {
      Action action = operation.action();
      if (action instanceof Scan scan) {
        page.accept(scan.range());
      } else if (action instanceof DeleteRange delete) {
        page.accept(new RowPage.Range(delete.span(), false, delete.listed(), Limits.PAGE_BYTES));
      } else if (action instanceof Renew renew) {
        key.accept(StoredKeys.lease(renew.lease()));
      } else if (action instanceof Revoke revoke) {
        key.accept(StoredKeys.lease(revoke.lease()));
      } else if (operation.key().size() > 0
          && !(action instanceof Put put && put.lease() == 0 && operation.expected() == null)) {
        key.accept(operation.key());
      }
    }
  }
}
