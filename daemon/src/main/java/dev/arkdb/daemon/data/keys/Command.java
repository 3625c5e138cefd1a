package dev.arkdb.daemon.data.keys;

import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.RightsEdit;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.stored.RowPage;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a client asks to have done to the data, whole or not at all. The protocol carries it to the
 * state machine and never looks inside.
 *
 * @param operations apply if every comparison holds
 * @param otherwise apply if one does not
 * @param by whose it is. That of a nested command means nothing.
 */
public record Command(
    List<Comparison> comparisons,
    List<Operation> operations,
    List<Operation> otherwise,
    Access by) {
  /** The feature level of all commands but plain puts, deletes and increments. */
  public static final int LEVEL = 3;

  public Command(
      List<Comparison> comparisons, List<Operation> operations, List<Operation> otherwise) {
    this(comparisons, operations, otherwise, Access.ALL);
  }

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

  /** Sets a key as another store has it, or deletes it if the value is null. See {@link Mirror}. */
  public record Copy(@Nullable Bytes value, Stamp stamp) implements Action {}

  /**
   * Ends a command of copies into one collection, which must have no revision of its own.
   *
   * @param revision no copy is of a later one, or 0 if there are no copies
   */
  public record Mirror(long revision) implements Action {}

  /** Writes a key that exists again. What is null stays as it is. */
  public record Amend(@Nullable Bytes value, @Nullable Long lease) implements Action {}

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

  /**
   * Begins a lease. If that is 0, its id is made from the entry's position.
   *
   * @param firstMillis its time until the first renewal
   */
  public record Grant(long lease, long ttlMillis, long firstMillis) implements Action {
    public Grant(long lease, long ttlMillis) {
      this(lease, ttlMillis, ttlMillis);
    }
  }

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

  /** Makes a higher revision the latest and the oldest of a collection. */
  public record Raise(long revision) implements Action {}

  /**
   * Gives a collection's revision. If {@code readable} is not 0, that one must be there to read.
   */
  public record ReadRevision(long readable) implements Action {}

  /**
   * Changes users or roles. It is the only operation of its command.
   *
   * @param certificates whether the set has TLS
   */
  public record ChangeRights(RightsEdit edit, boolean certificates) implements Action {}

  /** A command within a command. Its comparisons see the data as it was before the outermost. */
  public record Nested(Command command) implements Action {}

  public Command by(Access caller) {
    return new Command(comparisons, operations, otherwise, caller);
  }

  /** Null unless that is what it does. */
  public @Nullable ChangeRights changeOfRights() {
    return !operations.isEmpty() && operations.get(0).action() instanceof ChangeRights change
        ? change
        : null;
  }

  /** The operations of every branch, but for those that only hold others. */
  public List<Operation> allOperations() {
    var all = new ArrayList<Operation>();
    visit(comparison -> {}, all::add);
    return all;
  }

  private void visit(Consumer<Comparison> comparison, Consumer<Operation> operation) {
    comparisons.forEach(comparison);
    for (List<Operation> branch : List.of(operations, otherwise)) {
      for (Operation each : branch) {
        if (each.action() instanceof Nested nested) {
          nested.command().visit(comparison, operation);
        } else {
          operation.accept(each);
        }
      }
    }
  }

  /**
   * What evaluating it is likely to read, so that the disk can be asked beforehand.
   *
   * @param putReads whether a plain put reads this key
   */
  public void forEachRead(
      Predicate<Bytes> putReads, Consumer<Bytes> key, Consumer<RowPage.Range> page) {
    var all = new ArrayList<Operation>();
    visit(
        comparison -> {
          if (comparison.isOfOneKey()) {
            key.accept(comparison.span().from());
          } else {
            page.accept(
                new RowPage.Range(comparison.span(), false, Limits.PAGE_ITEMS, Limits.PAGE_BYTES));
          }
        },
        all::add);

    for (Operation operation : all) {
      Action action = operation.action();
      if (action instanceof Scan scan) {
        page.accept(scan.range());
      } else if (action instanceof DeleteRange delete) {
        page.accept(new RowPage.Range(delete.span(), false, delete.listed(), Limits.PAGE_BYTES));
      } else if (action instanceof Renew renew) {
        key.accept(StoredKeys.lease(renew.lease()));
      } else if (action instanceof Revoke revoke) {
        key.accept(StoredKeys.lease(revoke.lease()));
      } else if (action instanceof Put put) {
        if (put.lease() != 0 || operation.expected() != null || putReads.test(operation.key())) {
          key.accept(operation.key());
        }
      } else if (StoredKeys.nameLength(operation.key()) < operation.key().size()) {
        key.accept(operation.key());
      }
    }
  }
}
