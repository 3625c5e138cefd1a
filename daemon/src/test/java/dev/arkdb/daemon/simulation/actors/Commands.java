package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.data.leases.Lease;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.simulation.MemoryStorage;
import dev.arkdb.daemon.simulation.Model;
import dev.arkdb.daemon.simulation.World;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Random commands that use the whole data model, on so few keys and leases that they collide. */
public final class Commands {
  /** One key begins with another, and has a zero byte, which a history's rows must escape. */
  public static final List<String> KEYS = List.of("a", "b", "b\0", "c", "d");

  public static final int LEASES = 3;

  private final World world;
  private final SplittableRandom random;

  /** History begins once in so many commands. A late one begins on keys, and so has a base. */
  private final int historyOdds;

  private long values;

  Commands(World world) {
    this.world = world;
    random = world.random;
    historyOdds = random.nextBoolean() ? 1 : 8;
  }

  /** The conditions are taken from what this storage holds, so that many of them hold. */
  Command next(MemoryStorage seen) {
    Bytes history = Bytes.utf8(Model.HISTORY);
    Revisions revisions = Revisions.of(Rows.in(seen.rows()), history);

    if (random.nextInt(revisions == null ? historyOdds : 30) == 0) {
      boolean on = revisions == null || random.nextBoolean();
      var change = new Command.Configure(on, on ? world.pick(List.of(0L, 0L, 1L, 3L)) : null, null);
      return new Command(List.of(new Command.Operation(history, change, null)));
    }
    if (revisions != null && random.nextInt(10) == 0) {
      Command.Action action =
          random.nextInt(6) == 0
              ? new Command.Raise(revisions.latest() + random.nextInt(4))
              : new Command.Compact(random.nextLong(revisions.oldest(), revisions.latest() + 2));
      return new Command(List.of(new Command.Operation(history, action, null)));
    }
    return transaction(seen);
  }

  private Command transaction(MemoryStorage seen) {
    List<Comparison> comparisons =
        Stream.generate(() -> comparison(seen)).limit(Math.max(0, random.nextInt(-3, 3))).toList();
    return new Command(
        comparisons, operations(seen), comparisons.isEmpty() ? List.of() : operations(seen));
  }

  private List<Command.Operation> operations(MemoryStorage seen) {
    return Stream.generate(() -> operation(seen)).limit(random.nextInt(1, 5)).toList();
  }

  private Command.Operation operation(MemoryStorage seen) {
    long lease = random.nextInt(1, LEASES + 1);
    boolean exists = Lease.of(Rows.in(seen.rows()), lease) != null;
    Bytes value = Bytes.utf8(Long.toString(++values));
    return switch (random.nextInt(20)) {
      case 0 -> new Command.Operation(key(collection()), new Command.Delete(), null);
      case 1 -> new Command.Operation(key(collection()), new Command.Increment(1), null);
      case 2 -> new Command.Operation(key(collection()), new Command.Get(), null);
      case 3 ->
          keyless(
              new Command.Scan(
                  new RowPage.Range(span(), random.nextBoolean(), 2, 9_999), random.nextBoolean()));
      case 4, 5 -> keyless(new Command.DeleteRange(span(), random.nextInt(1, 3)));
      case 6 -> keyless(new Command.Revoke(lease));
      case 14 -> keyless(new Command.Renew(lease));
      case 7, 8, 9, 10 ->
          exists == (random.nextInt(20) > 0)
              ? new Command.Operation(key(collection()), new Command.Put(value, lease), null)
              : keyless(new Command.Grant(lease, random.nextInt(1_000, 2_000)));
      case 11 -> keyless(new Command.Nested(transaction(seen)));
      case 12 ->
          new Command.Operation(
              key(collection()),
              new Command.Amend(
                  random.nextBoolean() ? value : null,
                  random.nextBoolean() ? Long.valueOf(exists ? lease : 0) : null),
              null);
      case 13 -> readRevision(seen);
      default -> new Command.Operation(key(collection()), new Command.Put(value), null);
    };
  }

  private Command.Operation readRevision(MemoryStorage seen) {
    Bytes history = Bytes.utf8(Model.HISTORY);
    Revisions revisions = Revisions.of(Rows.in(seen.rows()), history);
    long readable =
        revisions == null || random.nextBoolean()
            ? 0
            : random.nextLong(revisions.oldest() - 1, revisions.latest() + 2);
    return new Command.Operation(history, new Command.ReadRevision(readable), null);
  }

  private Comparison comparison(MemoryStorage seen) {
    Span span = random.nextInt(3) == 0 ? span() : Span.of(key(collection()));
    Row row =
        Objects.requireNonNullElse(
            Rows.in(seen.rows()).first(span, false), new Row(span.from(), Bytes.EMPTY, Gtid.ZERO));
    Comparison.Target target = world.pick(List.of(Comparison.Target.values()));
    Bytes operand =
        switch (target) {
          case VALUE -> row.value();
          case VERSION -> Bytes.numbers(row.version().term(), row.version().opid());
          case LEASE -> Bytes.numbers(row.stamp().lease());
          case REVISION -> Bytes.numbers(row.stamp().revision());
          case CREATED -> Bytes.numbers(row.stamp().created());
          case WRITES -> Bytes.numbers(row.stamp().writes());
        };
    Comparison.Relation relation =
        random.nextBoolean()
            ? Comparison.Relation.EQUAL
            : world.pick(List.of(Comparison.Relation.values()));
    return random.nextInt(6) == 0
        ? Comparison.exists(span, random.nextBoolean())
        : new Comparison(span, target, relation, operand);
  }

  private static Command.Operation keyless(Command.Action action) {
    return new Command.Operation(Bytes.EMPTY, action, null);
  }

  private String collection() {
    return random.nextInt(3) == 0 ? "p" : Model.HISTORY;
  }

  private Bytes key(String collection) {
    return Bytes.utf8(collection + "\0" + world.pick(KEYS));
  }

  private Span span() {
    String collection = collection();
    Span span = StoredKeys.keysOf(Bytes.utf8(collection));
    span = random.nextInt(3) == 0 ? span.notBelow(key(collection)) : span;
    return random.nextInt(3) == 0 ? span.below(key(collection)) : span;
  }
}
