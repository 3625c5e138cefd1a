package dev.arkdb.daemon.data.keys;

import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The rights that a command needs. Every branch counts, whichever is taken, and so does all that an
 * answer could reveal. Whose a lease is depends on the data, so {@link Evaluation} checks that.
 */
public record CommandNeed(Command command) implements Need {
  /** The first write through etcd's door has to begin this collection's history. */
  private static final Bytes ETCD = Bytes.utf8("etcd");

  private static final Command.Configure BEGIN_HISTORY = new Command.Configure(true, null, null);

  @Override
  public @Nullable String lackedBy(Access access) {
    if (access.isAdministrator()) {
      return null;
    }
    String lack = lackedFor(command, access);
    // A write that only reads is logged too, and a lease takes room.
    return lack != null || access.changesAnything() ? lack : "a right to change something";
  }

  private static @Nullable String lackedFor(Command command, Access access) {
    for (Comparison comparison : command.comparisons()) {
      if (!comparison.span().isEmpty() && !access.may(Right.READ, comparison.span())) {
        return Need.words(Right.READ, comparison.span());
      }
    }
    String lack = lackedFor(command.operations(), access);
    return lack != null ? lack : lackedFor(command.otherwise(), access);
  }

  private static @Nullable String lackedFor(List<Command.Operation> operations, Access access) {
    for (Command.Operation operation : operations) {
      String lack = lackedFor(operation.key(), operation.action(), access);
      if (lack == null && operation.expected() != null) {
        lack = forKey(Right.READ, operation.key(), access);
      }
      if (lack != null) {
        return lack;
      }
    }
    return null;
  }

  private static @Nullable String lackedFor(Bytes key, Command.Action action, Access access) {
    if (action instanceof Command.Put
        || action instanceof Command.Delete
        || action instanceof Command.Amend) {
      return forKey(Right.WRITE, key, access);
    } else if (action instanceof Command.Get) {
      return forKey(Right.READ, key, access);
    } else if (action instanceof Command.Increment increment) {
      return forIncrement(key, increment.by(), access);
    } else if (action instanceof Command.Nested nested) {
      return lackedFor(nested.command(), access);
    } else if (action instanceof Command.Grant
        || action instanceof Command.Renew
        || action instanceof Command.Revoke) {
      return null;
    }
    return needOf(key, action, access).lackedBy(access);
  }

  /** What it does not know is for administrators. */
  private static Need needOf(Bytes collection, Command.Action action, Access access) {
    Span all = StoredKeys.keysOf(collection);
    if (action instanceof Command.Scan scan) {
      return Need.of(Right.READ, scan.range().span());
    } else if (action instanceof Command.DeleteRange delete) {
      return Need.of(
          StoredKeys.isWholeCollection(delete.span()) ? Right.DROP : Right.WRITE, delete.span());
    } else if (action instanceof Command.ReadRevision
        || (collection.equals(ETCD)
            && action.equals(BEGIN_HISTORY)
            && access.maySome(Right.WRITE, all))) {
      return Need.anyRightIn(collection);
    } else if (action instanceof Command.Compact) {
      return Need.of(Right.COMPACT, all);
    } else if (action instanceof Command.Configure || action instanceof Command.Raise) {
      return Need.of(Right.SETTINGS, all);
    }
    return Need.ADMINISTRATOR;
  }

  /** All locks draw their tokens from one counter, whatever their prefixes. */
  private static @Nullable String forIncrement(Bytes key, long by, Access access) {
    if (by == 1
        && key.equals(Tokens.COUNTER)
        && access.maySome(Right.WRITE, StoredKeys.keysOf(StoredKeys.collection(key)))) {
      return null;
    }
    return forKey(access.may(Right.WRITE, key) ? Right.READ : Right.WRITE, key, access);
  }

  private static @Nullable String forKey(Right right, Bytes key, Access access) {
    return access.may(right, key) ? null : Need.words(right, Span.of(key));
  }
}
