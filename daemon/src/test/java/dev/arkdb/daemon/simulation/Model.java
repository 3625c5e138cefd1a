package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * What users should see, worked out without the production code. One collection may have history,
 * which is a full copy of it at each revision. An instance does not change once it is returned.
 */
public final class Model {
  public static final String HISTORY = "h";
  private static final Pattern NUMBER = Pattern.compile("-?[0-9]+");

  /** A lease, and how long primaries had been awake when it was last renewed. */
  record Held(long ttlMillis, long renewedAt) {}

  /** What a write comes to. */
  record Verdict(Model after, List<Write.Result> results, Write.Reason reason) {}

  private static final class Refusal extends Exception {
    final Write.Reason reason;

    Refusal(Write.Reason reason) {
      super(null, null, false, false);
      this.reason = reason;
    }
  }

  public final TreeMap<Bytes, Row> rows = new TreeMap<>();
  public final TreeMap<Long, Held> leases = new TreeMap<>();

  /** Revision 1 comes first. It is empty without history. */
  public final List<NavigableMap<Bytes, Row>> past = new ArrayList<>();

  public long oldest;

  /** The last revision of a history that has ended. */
  private int used;

  private long kept;
  private Gtid version;
  private boolean revised;

  private Model copy(Gtid at) {
    var copy = new Model();
    copy.rows.putAll(rows);
    copy.leases.putAll(leases);
    copy.past.addAll(past);
    copy.oldest = oldest;
    copy.used = used;
    copy.kept = kept;
    copy.version = at;
    return copy;
  }

  Verdict apply(Command command, Gtid at, long served) {
    Model next = copy(at);
    boolean holds = command.comparisons().stream().allMatch(this::holds);
    var results = new ArrayList<Write.Result>();
    try {
      applyTo(next, holds ? command.operations() : command.otherwise(), served, results);
    } catch (Refusal e) {
      return new Verdict(this, List.of(), e.reason);
    }
    next.endRevision();
    return new Verdict(next, results, holds ? null : Write.Reason.COMPARISON_FAILED);
  }

  private void applyTo(
      Model next, List<Command.Operation> operations, long served, List<Write.Result> results)
      throws Refusal {
    for (Command.Operation operation : operations) {
      if (operation.action() instanceof Command.Nested nested) {
        Command inner = nested.command();
        boolean holds = inner.comparisons().stream().allMatch(this::holds);
        results.add(result(holds, 0, 0));
        applyTo(next, holds ? inner.operations() : inner.otherwise(), served, results);
      } else {
        results.add(next.apply(operation, served));
      }
    }
  }

  /** History has given way on a disk that is short of room. */
  Model keepingFrom(long revision, Gtid at) {
    Model next = copy(at);
    if (revision == past.size() + 1) {
      next.past.add(historyRows());
    }
    next.oldest = revision;
    return next;
  }

  Model expiring(long lease, Gtid at) {
    Model next = copy(at);
    next.revoke(lease);
    next.endRevision();
    return next;
  }

  private boolean holds(Comparison comparison) {
    List<Row> found = within(comparison.span());
    Bytes operand = comparison.operand();
    if (found.isEmpty() && comparison.target() == Comparison.Target.VALUE) {
      return false;
    }
    for (Row row : found.isEmpty() ? List.of(new Row(operand, operand, Gtid.ZERO)) : found) {
      int order =
          switch (comparison.target()) {
            case VALUE -> row.value().compareTo(operand);
            case VERSION ->
                row.version().compareTo(new Gtid(operand.numberAt(0), operand.numberAt(8)));
            case LEASE -> Long.compare(row.stamp().lease(), operand.numberAt(0));
            case REVISION -> Long.compare(row.stamp().revision(), operand.numberAt(0));
            case CREATED -> Long.compare(row.stamp().created(), operand.numberAt(0));
            case WRITES -> Long.compare(row.stamp().writes(), operand.numberAt(0));
          };
      boolean right =
          switch (comparison.relation()) {
            case EQUAL -> order == 0;
            case NOT_EQUAL -> order != 0;
            case LESS -> order < 0;
            case GREATER -> order > 0;
          };
      if (!right) {
        return false;
      }
    }
    return true;
  }

  private List<Row> within(Span span) {
    return rows.values().stream()
        .filter(row -> row.key().compareTo(span.from()) >= 0 && row.key().compareTo(span.to()) < 0)
        .toList();
  }

  private Write.Result apply(Command.Operation operation, long served) throws Refusal {
    Bytes key = operation.key();
    Row row = rows.get(key);
    Command.Action action = operation.action();
    refuseIf(
        operation.expected() != null
            && !operation.expected().equals(row == null ? Gtid.ZERO : row.version()),
        Write.Reason.CONDITION_FAILED);
    if (action instanceof Command.ChangeRights) {
      // The stories of rights make only changes that succeed, and judge them themselves.
      return result(true, 0, 0);
    } else if (action instanceof Command.Put put) {
      refuseIf(put.lease() != 0 && !leases.containsKey(put.lease()), Write.Reason.NO_SUCH_LEASE);
      return result(false, 0, put(key, put.value(), put.lease()));
    } else if (action instanceof Command.Amend amend) {
      long lease = amend.lease() != null ? amend.lease() : row == null ? 0 : row.stamp().lease();
      refuseIf(lease != 0 && !leases.containsKey(lease), Write.Reason.NO_SUCH_LEASE);
      refuseIf(row == null, Write.Reason.NO_SUCH_KEY);
      return result(true, 0, put(key, amend.value() == null ? row.value() : amend.value(), lease));
    } else if (action instanceof Command.ReadRevision read) {
      refuseIf(past.isEmpty(), Write.Reason.NO_HISTORY);
      refuseIf(read.readable() > past.size(), Write.Reason.FUTURE_REVISION);
      refuseIf(read.readable() != 0 && read.readable() < oldest, Write.Reason.ALREADY_COMPACTED);
      return result(revised, 0, past.size() + (revised ? 1 : 0));
    } else if (action instanceof Command.Raise raise) {
      refuseIf(past.isEmpty(), Write.Reason.NO_HISTORY);
      while (past.size() < raise.revision()) {
        past.add(historyRows());
        oldest = past.size();
      }
    } else if (action instanceof Command.Increment increment) {
      String text = row == null ? "0" : row.value().toString();
      refuseIf(!NUMBER.matcher(text).matches(), Write.Reason.NOT_A_NUMBER);
      BigInteger sum = new BigInteger(text).add(BigInteger.valueOf(increment.by()));
      refuseIf(sum.bitLength() > 63, Write.Reason.OVERFLOW);
      long revision = put(key, Bytes.utf8(sum.toString()), row == null ? 0 : row.stamp().lease());
      return result(row != null, sum.longValue(), revision);
    } else if (action instanceof Command.Delete) {
      return result(row != null, 0, row == null ? 0 : delete(key));
    } else if (action instanceof Command.Get) {
      return new Write.Result(row != null, 0, 0, row == null ? List.of() : List.of(row), false);
    } else if (action instanceof Command.Scan scan) {
      return scan(scan);
    } else if (action instanceof Command.DeleteRange delete) {
      List<Row> gone = within(delete.span());
      long revision = gone.stream().map(each -> delete(each.key())).reduce(0L, Math::max);
      return result(!gone.isEmpty(), gone.size() > delete.listed() ? -1 : gone.size(), revision);
    } else if (action instanceof Command.Configure change) {
      configure(change);
    } else if (action instanceof Command.Compact compact) {
      refuseIf(past.isEmpty(), Write.Reason.NO_HISTORY);
      refuseIf(compact.revision() > past.size(), Write.Reason.FUTURE_REVISION);
      refuseIf(compact.revision() <= oldest, Write.Reason.ALREADY_COMPACTED);
      oldest = compact.revision();
    } else {
      return applyToLease(action, served);
    }
    return result(false, 0, 0);
  }

  private Write.Result applyToLease(Command.Action action, long served) throws Refusal {
    if (action instanceof Command.Grant grant) {
      refuseIf(leases.containsKey(grant.lease()), Write.Reason.LEASE_EXISTS);
      leases.put(grant.lease(), new Held(grant.ttlMillis(), served));
      return result(false, grant.lease(), 0);
    }
    long id =
        action instanceof Command.Renew renew ? renew.lease() : ((Command.Revoke) action).lease();
    Held held = leases.get(id);
    if (held != null && action instanceof Command.Renew) {
      leases.put(id, new Held(held.ttlMillis(), served));
    } else {
      revoke(id);
    }
    return result(held != null, held == null ? 0 : held.ttlMillis(), 0);
  }

  private Write.Result scan(Command.Scan scan) {
    var found = new ArrayList<>(within(scan.range().span()));
    if (scan.range().reverse()) {
      Collections.reverse(found);
    }
    List<Row> page =
        found.stream()
            .limit(scan.range().maxRows())
            .map(row -> scan.keysOnly() ? row.withValue(Bytes.EMPTY) : row)
            .toList();
    return new Write.Result(false, 0, 0, page, page.size() < found.size());
  }

  private void configure(Command.Configure change) throws Refusal {
    if (!change.history()) {
      refuseIf(!past.isEmpty() && !historyRows().isEmpty(), Write.Reason.NOT_EMPTY);
      used = Math.max(used, past.size());
      past.clear();
      oldest = 0;
      kept = 0;
      return;
    }
    kept = change.keptRevisions();
    if (past.isEmpty()) {
      past.addAll(Collections.nCopies(used + 1, new TreeMap<>()));
      oldest = used + 1L;
      for (Row row : historyRows().values()) {
        long base = revise(row.key());
        var stamp = new Stamp(row.stamp().lease(), base, base, 1);
        rows.put(row.key(), new Row(row.key(), row.value(), row.version(), stamp));
      }
    }
  }

  private void revoke(long lease) {
    leases.remove(lease);
    List.copyOf(rows.values()).stream()
        .filter(row -> row.stamp().lease() == lease)
        .forEach(row -> delete(row.key()));
  }

  private long put(Bytes key, Bytes value, long lease) {
    long revision = revise(key);
    Stamp old = rows.containsKey(key) ? rows.get(key).stamp() : Stamp.NONE;
    Stamp stamp =
        revision == 0
            ? new Stamp(lease, 0, 0, 0)
            : new Stamp(
                lease, old.created() == 0 ? revision : old.created(), revision, old.writes() + 1);
    rows.put(key, new Row(key, value, version, stamp));
    return revision;
  }

  private long delete(Bytes key) {
    rows.remove(key);
    return revise(key);
  }

  private long revise(Bytes key) {
    if (past.isEmpty() || !key.toString().startsWith(HISTORY + "\0")) {
      return 0;
    }
    revised = true;
    return past.size() + 1L;
  }

  private void endRevision() {
    if (revised) {
      past.add(historyRows());
    }
    oldest = kept == 0 ? oldest : Math.max(oldest, past.size() - kept + 1);
  }

  private NavigableMap<Bytes, Row> historyRows() {
    return new TreeMap<>(rows.subMap(Bytes.utf8(HISTORY + "\0"), Bytes.utf8(HISTORY + "\1")));
  }

  private static Write.Result result(boolean existed, long number, long revision) {
    return new Write.Result(existed, number, revision, List.of(), false);
  }

  private static void refuseIf(boolean wrong, Write.Reason reason) throws Refusal {
    if (wrong) {
      throw new Refusal(reason);
    }
  }
}
