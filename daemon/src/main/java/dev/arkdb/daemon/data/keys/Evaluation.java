package dev.arkdb.daemon.data.keys;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.leases.Lease;
import dev.arkdb.daemon.data.leases.LeaseClock;
import dev.arkdb.daemon.data.leases.LeaseWriter;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.Postponed;
import dev.arkdb.daemon.data.rows.Rejected;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.RowPage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Works out what a command comes to, against the primary's latest data. */
public final class Evaluation {
  private static final int MAX_DIGITS = 20;
  private static final int SHOWN_VALUE_BYTES = 128;
  private static final Write.Result NOTHING = new Write.Result(false, 0);

  private final Draft draft;
  private final MeteredRows metered;
  private final LeaseWriter leases;
  private final KeyWriter keys;
  private final KnownSettings settings;
  private final LeaseClock clock;
  private final List<Write.Result> results = new ArrayList<>();
  private final List<Write.Deed> deeds = new ArrayList<>(0);
  private long resultWeight;
  private Access caller = Access.NONE;

  /** Whether the comparisons of each nested command that is yet to apply have held. */
  private final Queue<Boolean> verdicts = new ArrayDeque<>(0);

  /** The comparison or the operation that is being worked on. */
  private int index;

  /** Whether a range delete may list its keys, and whether one has looked at them. */
  private final boolean listsRanges;

  private boolean listedRange;

  private Evaluation(Draft draft, KnownSettings settings, LeaseClock clock, boolean listsRanges) {
    this.listsRanges = listsRanges;
    this.draft = draft;
    this.settings = settings;
    this.clock = clock;
    metered = new MeteredRows(draft, draft.sizes.rowsRead());
    leases = new LeaseWriter(draft);
    keys = new KeyWriter(draft, leases, settings);
  }

  /**
   * A write that is too large with the keys of its range deletes listed is worked out again with
   * the ranges logged as ranges. This may throw {@link Postponed}.
   */
  public static Write of(
      Command command,
      Write.@Nullable Retry retry,
      Supplier<Draft> drafts,
      KnownSettings settings,
      LeaseClock clock) {
    var first = new Evaluation(drafts.get(), settings, clock, true);
    Write write = first.of(command, retry);
    Write.Reason reason = write.rejection() == null ? null : write.rejection().reason();
    boolean tooLarge =
        reason == Write.Reason.READS_TOO_MUCH || reason == Write.Reason.WRITES_TOO_MUCH;
    return tooLarge && first.listedRange
        ? new Evaluation(drafts.get(), settings, clock, false).of(command, retry)
        : write;
  }

  private Write of(Command command, Write.@Nullable Retry retry) {
    caller = command.by();
    try {
      requireOwnLeases(command);
      // Every comparison sees the data as it was before the write (D4).
      Write.Rejection mismatch = compare(command.comparisons());
      var branch = new ArrayList<Command.Operation>(command.operations().size());
      choose(mismatch == null ? command.operations() : command.otherwise(), branch);
      // A lease must be able to end, and only a small one lists its keys.
      boolean bounded = isOneRevoke(branch);
      for (index = 0; index < branch.size(); index++) {
        Write.Result result = apply(branch.get(index));
        results.add(result);
        resultWeight += result.weight();
        if (index == branch.size() - 1) {
          keys.finish();
          Tokens.keepHighest(draft);
        }
        Rejected.unless(bounded || roomLeft() >= 0, Write.Reason.WRITES_TOO_MUCH);
      }
      keys.requireSettled();
      return new Write(draft.mutations(), retry, results, mismatch, deeds);
    } catch (Rejected e) {
      // Below that level an entry has no place for what a failed condition found.
      Row found = draft.level < Command.LEVEL || e.found == null ? null : shortened(e.found);
      return new Write(List.of(), retry, List.of(), new Write.Rejection(e.reason, index, found));
    }
  }

  /** As with keys, a branch that is not taken counts too. */
  private void requireOwnLeases(Command command) {
    if (caller.user().isEmpty()) {
      return;
    }
    var judged = new HashSet<Long>();
    for (Command.Operation operation : command.allOperations()) {
      long id = leaseUsedBy(operation.action());
      Lease lease = id != 0 && judged.add(id) ? Lease.of(draft, id) : null;
      Rejected.unless(
          lease == null || lease.isUsableBy(caller, metered), Write.Reason.LEASE_OF_ANOTHER);
    }
  }

  private static long leaseUsedBy(Command.Action action) {
    if (action instanceof Command.Put put) {
      return put.lease();
    } else if (action instanceof Command.Amend amend) {
      return Objects.requireNonNullElse(amend.lease(), 0L);
    } else if (action instanceof Command.Renew renew) {
      return renew.lease();
    }
    return action instanceof Command.Revoke revoke ? revoke.lease() : 0;
  }

  private void note(String op, Bytes collection, String detail) {
    if (draft.level >= Entry.SIGNED) {
      var deed = new Write.Deed(op, collection.toString(), detail);
      deeds.add(deed);
      resultWeight += deed.weight();
    }
  }

  /** Lists the operations, each nested command followed by those of the branch that it takes. */
  private void choose(List<Command.Operation> operations, List<Command.Operation> chosen) {
    for (Command.Operation operation : operations) {
      chosen.add(operation);
      if (operation.action() instanceof Command.Nested nested) {
        Command inner = nested.command();
        boolean holds = compare(inner.comparisons()) == null;
        verdicts.add(holds);
        choose(holds ? inner.operations() : inner.otherwise(), chosen);
      }
    }
  }

  private static boolean isOneRevoke(List<Command.Operation> branch) {
    return !branch.isEmpty()
        && branch.get(0).action() instanceof Command.Revoke
        && (branch.size() == 1
            || (branch.size() == 2 && branch.get(1).action() instanceof Command.ReadRevision));
  }

  private long roomLeft() {
    return Limits.ENTRY_WEIGHT - draft.weight() - resultWeight;
  }

  private Write.@Nullable Rejection compare(List<Comparison> comparisons) {
    for (index = 0; index < comparisons.size(); index++) {
      Row found = comparisons.get(index).counterexample(metered);
      if (found != null) {
        return new Write.Rejection(Write.Reason.COMPARISON_FAILED, index, shortened(found));
      }
    }
    return null;
  }

  private static Row shortened(Row row) {
    return row.withValue(row.value().part(0, Math.min(row.value().size(), SHOWN_VALUE_BYTES)));
  }

  private Write.Result apply(Command.Operation operation) {
    Bytes key = operation.key();
    Command.Action action = operation.action();
    if (operation.expected() != null) {
      Row found = Objects.requireNonNullElse(draft.get(key), Comparison.missing(key));
      if (!operation.expected().equals(found.version())) {
        throw new Rejected(Write.Reason.CONDITION_FAILED, found);
      }
    }
    if (action instanceof Command.Put put) {
      return changed(false, 0, keys.put(key, put.value(), put.lease()));
    } else if (action instanceof Command.ReadRevision read) {
      return readRevision(key, read.readable());
    } else if (action instanceof Command.Nested) {
      return new Write.Result(verdicts.remove(), 0);
    } else if (action instanceof Command.Amend amend) {
      return amend(key, amend);
    } else if (action instanceof Command.Delete) {
      Row old = draft.get(key);
      return old == null ? NOTHING : changed(true, 0, keys.delete(old));
    } else if (action instanceof Command.Increment increment) {
      return add(key, increment.by());
    } else if (action instanceof Command.Get) {
      Row row = draft.get(key);
      return row == null ? NOTHING : new Write.Result(true, 0, 0, List.of(row), false);
    } else if (action instanceof Command.Scan scan) {
      return scan(scan);
    } else if (action instanceof Command.DeleteRange delete) {
      return deleteRange(delete.span(), delete.listed());
    } else if (action instanceof Command.Grant grant) {
      clock.record(draft);
      long deadline = clock.millis() + grant.firstMillis();
      return new Write.Result(
          false, leases.grant(grant.lease(), grant.ttlMillis(), deadline, caller.user()));
    } else if (action instanceof Command.Renew renew) {
      return withLease(renew.lease(), lease -> lease.renewedAt(clock.millis()).store(draft));
    } else if (action instanceof Command.Revoke revoke) {
      return withLease(
          revoke.lease(),
          lease -> {
            keys.revoke(lease);
            note("lease-end", Bytes.EMPTY, HexFormat.of().toHexDigits(lease.id()));
          });
    } else if (action instanceof Command.Compact compact) {
      CollectionChanges.compact(draft, key, compact.revision());
      note("compact", key, "before revision " + compact.revision());
    } else if (action instanceof Command.Copy copy) {
      keys.copy(key, copy.value(), copy.stamp());
    } else if (action instanceof Command.Mirror mirror) {
      // A lease that ends with keys makes a revision.
      Rejected.unless(keys.revisionMade(key) == 0, Write.Reason.CONDITION_FAILED);
      CollectionChanges.mirror(draft, key, mirror.revision());
    } else if (action instanceof Command.Raise raise) {
      CollectionChanges.raise(draft, key, raise.revision());
      note("raise-revision", key, "to " + raise.revision());
    } else {
      CollectionChanges.configure(draft, settings, key, (Command.Configure) action);
      note("settings", key, CollectionSettings.of(draft.get(StoredKeys.settings(key))).describe());
    }
    return NOTHING;
  }

  private static Write.Result changed(boolean existed, long number, long revision) {
    return new Write.Result(existed, number, revision, List.of(), false);
  }

  private Write.Result readRevision(Bytes collection, long readable) {
    long made = keys.revisionMade(collection);
    if (made != 0 && readable == 0) {
      return changed(true, 0, made);
    }
    long latest = Revisions.requireReadable(draft, collection, readable).latest();
    return changed(made != 0, 0, Math.max(made, latest));
  }

  private Write.Result amend(Bytes key, Command.Amend amend) {
    Row old = draft.get(key);
    long lease = Objects.requireNonNullElse(amend.lease(), old == null ? 0 : old.stamp().lease());
    Rejected.unless(lease == 0 || Lease.of(draft, lease) != null, Write.Reason.NO_SUCH_LEASE);
    if (old == null) {
      throw new Rejected(Write.Reason.NO_SUCH_KEY);
    }
    Bytes value = Objects.requireNonNullElse(amend.value(), old.value());
    return changed(true, 0, keys.put(key, value, lease));
  }

  private Write.Result add(Bytes key, long by) {
    Row old = draft.get(key);
    Rejected.unless(old == null || old.value().size() <= MAX_DIGITS, Write.Reason.NOT_A_NUMBER);
    long sum;
    try {
      long stored = old == null ? 0 : Long.parseLong(new String(old.value().array(), US_ASCII));
      sum = Math.addExact(Tokens.base(draft, key, stored), by);
    } catch (NumberFormatException e) {
      throw new Rejected(Write.Reason.NOT_A_NUMBER);
    } catch (ArithmeticException e) {
      throw new Rejected(Write.Reason.OVERFLOW);
    }
    long lease = old == null ? 0 : old.stamp().lease();
    return changed(old != null, sum, keys.put(key, Bytes.utf8(Long.toString(sum)), lease));
  }

  private Write.Result scan(Command.Scan scan) {
    RowPage page = scan.range().read(scan.keysOnly() ? metered.keysOnly() : metered);
    return new Write.Result(false, 0, 0, page.rows(), page.next() != null);
  }

  /** Whatever its size, it is one step of one entry (D4). */
  private Write.Result deleteRange(Span span, int listed) {
    if (!listsRanges && !span.equals(Span.of(span.from()))) {
      return draft.first(span, false) == null ? NOTHING : changed(true, -1, keys.clear(span));
    }
    listedRange = true;
    RowPage page = new RowPage.Range(span, false, listed, Limits.LISTED_DELETE_BYTES).read(metered);
    if (page.rows().isEmpty()) {
      return NOTHING;
    }
    if (page.next() != null || weightOfDeleting(page.rows()) > roomLeft()) {
      return changed(true, page.next() == null ? page.rows().size() : -1, keys.clear(span));
    }
    long revision = 0;
    for (Row row : page.rows()) {
      revision = keys.delete(row);
    }
    return changed(true, page.rows().size(), revision);
  }

  /** No less than what deleting these one by one adds to the entry, with their ties and history. */
  private static long weightOfDeleting(List<Row> rows) {
    long weight = 1_024;
    for (Row row : rows) {
      int size = 192 + row.key().size();
      weight +=
          size * (1 + (row.stamp().lease() == 0 ? 0 : 2) + (row.stamp().writes() == 0 ? 0 : 3L));
    }
    return weight;
  }

  private Write.Result withLease(long id, Consumer<Lease> action) {
    Lease lease = Lease.of(draft, id);
    if (lease == null) {
      return NOTHING;
    }
    action.accept(lease);
    return new Write.Result(true, lease.ttlMillis());
  }
}
