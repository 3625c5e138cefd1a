package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.reads.CachedRows;
import dev.arkdb.daemon.data.reads.KnownCounts;
import dev.arkdb.daemon.data.reads.Moment;
import dev.arkdb.daemon.data.reads.NoSuchRevision;
import dev.arkdb.daemon.data.reads.RangeQuery;
import dev.arkdb.daemon.data.reads.RangeReader;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Ledger;
import dev.arkdb.daemon.simulation.Model;
import dev.arkdb.daemon.simulation.Outcome;
import dev.arkdb.daemon.simulation.Timeline;
import dev.arkdb.daemon.simulation.Violation;
import dev.arkdb.daemon.simulation.World;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Reads ranges of the history in steps, on any member, while writes, compactions and faults go on.
 * The answers are held to the {@link Model}.
 */
public final class RangeClients {
  private static final Bytes NAME = Bytes.utf8(Model.HISTORY);
  private static final String RIGHT = "A range shows one revision";

  private final World world;
  private final SplittableRandom random;

  /** By host and life. */
  private final Map<String, KnownCounts> counts = new HashMap<>();

  public RangeClients(World world) {
    this.world = world;
    random = world.random.split();
  }

  static Span span(SplittableRandom random) {
    List<String> bounds = List.of("a", "b", "b\0", "c", "d");
    Supplier<Bytes> key =
        () -> Bytes.utf8(Model.HISTORY + "\0" + bounds.get(random.nextInt(bounds.size())));
    Span all = StoredKeys.keysOf(NAME);
    return switch (random.nextInt(6)) {
      case 0 -> Span.of(key.get());
      case 1 -> all.notBelow(key.get());
      case 2 -> all.below(key.get());
      default -> all;
    };
  }

  public void runUntil(long end) {
    if (world.time.now() < end) {
      world.time.after(random.nextLong(300 * Timeline.MILLISECOND), () -> runUntil(end));
      Host host = world.hosts.get(random.nextInt(world.hosts.size()));
      List<Host> primaries = world.hosts.stream().filter(Host::isPrimary).toList();
      if (!primaries.isEmpty() && random.nextBoolean()) {
        readAfterPrimary(host, primaries.get(random.nextInt(primaries.size())));
      } else {
        read(host, ReadConcern.MAJORITY, Gtid.ZERO, view -> begin(host));
      }
    }
  }

  /** A secondary's linearizable read, as the server makes it (A10). The primary may be deposed. */
  private void readAfterPrimary(Host host, Host primary) {
    Gtid floor = world.invariants.lastConfirmed();
    Consumer<View> serve =
        view -> {
          Ledger.Place place = world.invariants.place(view.position());
          Violation.unless(
              place == null || place.includes(world.invariants.place(floor)),
              "A read sees what it must",
              () -> host + " reads after its primary at " + place.gtid + ", without " + floor);
          begin(host);
        };
    read(
        primary,
        ReadConcern.LINEARIZABLE,
        Gtid.ZERO,
        confirmed -> {
          Gtid position = confirmed.position();
          world.time.after(1, () -> read(host, ReadConcern.MAJORITY, position, serve));
        });
  }

  private static void read(Host host, ReadConcern concern, Gtid after, Consumer<View> then) {
    var outcome = new Outcome<View>(over -> Optional.ofNullable(over.result()).ifPresent(then));
    host.handle(() -> host.replica.read(concern, after, host.now() + Timeline.SECOND, outcome));
  }

  private void begin(Host host) {
    Ledger.Place place = world.invariants.place(host.storage.log().commit());
    if (place == null || place.model.past.isEmpty()) {
      return;
    }
    Model model = place.model;
    long asked =
        random.nextBoolean() ? 0 : random.nextLong(model.oldest - 1, model.past.size() + 2);
    boolean sorts = random.nextInt(4) == 0;
    var query =
        new RangeQuery(
            span(random),
            RangeQuery.ALL,
            random.nextInt(4) == 0 ? row -> row.stamp().revision() % 2 == 0 : null,
            sorts ? Comparator.comparingLong(row -> -row.stamp().created()) : null,
            !sorts && random.nextInt(3) == 0,
            random.nextInt(5),
            false,
            true);
    var reading = new Reading(host, query, asked == 0 ? model.past.size() : asked, model);
    reading.step(new RangeReader(query, Moment.asked(asked), random.nextInt(1, 3)));
  }

  private final class Reading {
    private final Host host;
    private final int life;
    private final RangeQuery query;
    private final long revision;
    private final Model model;
    private final List<Row> found = new ArrayList<>();

    Reading(Host host, RangeQuery query, long revision, Model model) {
      this.host = host;
      this.query = query;
      this.revision = revision;
      this.model = model;
      life = host.life();
    }

    void step(RangeReader reader) {
      Ledger.Place now = world.invariants.place(host.storage.log().commit());
      if (host.life() != life || now == null) {
        return;
      }
      KnownCounts known = counts.computeIfAbsent(host + "/" + life, key -> new KnownCounts(2));
      boolean kept = revision >= now.model.oldest && revision <= now.model.past.size();
      try {
        CachedRows.read(
            host.replica.committed(),
            reader::spans,
            rows -> reader.next(rows, known),
            next -> 0,
            this::take);
        Violation.unless(kept || reader.hasBegun(), RIGHT, () -> revision + " should be refused");
      } catch (NoSuchRevision e) {
        Violation.unless(!kept, RIGHT, () -> revision + " is refused: " + e.getMessage());
      }
    }

    private void take(RangeReader next) {
      found.addAll(next.found());
      if (!next.isDone()) {
        long pause = random.nextLong(Timeline.MILLISECOND << random.nextInt(4, 10));
        world.time.after(pause, () -> host.handle(() -> step(next)));
      } else if (revision >= model.oldest && revision <= model.past.size()) {
        check(next);
      }
    }

    private void check(RangeReader done) {
      var all = new ArrayList<>(query.keys().of(model.past.get((int) revision - 1)).values());
      int count = all.size();
      if (query.filter() != null) {
        all.removeIf(query.filter().negate());
      }
      if (query.order() != null) {
        all.sort(query.order());
      } else if (query.reverse()) {
        Collections.reverse(all);
      }
      List<Row> wanted = all.stream().limit(query.limit()).toList();
      boolean more = query.limit() > 0 && all.size() > wanted.size();
      Violation.unless(
          found.equals(wanted) && done.count() == count && done.hasMore() == more,
          RIGHT,
          () ->
              "%s finds %s of %s at %s, not %s of %s"
                  .formatted(host, found, done.count(), revision, wanted, count));
    }
  }
}
