package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.data.changes.ChangeFeed;
import dev.arkdb.daemon.data.changes.HistoryFeed;
import dev.arkdb.daemon.data.changes.OplogFeed;
import dev.arkdb.daemon.data.changes.WatchEngine;
import dev.arkdb.daemon.data.changes.WatchedChange;
import dev.arkdb.daemon.data.changes.Watcher;
import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.reads.CollectionHistory;
import dev.arkdb.daemon.data.reads.NoSuchRevision;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Ledger;
import dev.arkdb.daemon.simulation.Model;
import dev.arkdb.daemon.simulation.Timeline;
import dev.arkdb.daemon.simulation.Violation;
import dev.arkdb.daemon.simulation.World;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Watches by position and by revision. They stall, and move from member to member as clients do.
 * Each must be given every change once and in order, and no progress may overtake a change.
 */
public final class WatchClients {
  private static final Bytes NAME = Bytes.utf8(Model.HISTORY);
  private static final String RIGHT = "A watch misses and repeats nothing";

  private final World world;
  private final SplittableRandom random;
  private final List<Client<?>> clients = new ArrayList<>();
  private Host host;
  private int life;
  private Served<Gtid> oplog;
  private Served<Long> history;

  /** It runs on, so that an engine's time is up now and then. */
  private long clock;

  public WatchClients(World world) {
    this.world = world;
    random = world.random.split();
  }

  public void runUntil(long end) {
    if (world.time.now() >= end) {
      return;
    }
    world.time.after(random.nextLong(100 * Timeline.MILLISECOND), () -> runUntil(end));
    if (host == null || host.life() != life || !host.isUp() || random.nextInt(30) == 0) {
      move(world.hosts.get(random.nextInt(world.hosts.size())));
    }
    if (host.isUp() && !host.isPaused() && committed() != null) {
      if (clients.size() < 8 && random.nextInt(3) == 0) {
        clients.add(random.nextBoolean() ? new ByPosition() : new ByRevision());
      }
      List.copyOf(clients).forEach(Client::attend);
      oplog.run();
      history.run();
    }
  }

  private void move(Host next) {
    host = next;
    life = next.life();
    oplog = new Served<>(new OplogFeed(next.storage, 100 << random.nextInt(6)));
    history =
        new Served<>(new HistoryFeed(() -> next.replica.committed(), NAME, random.nextInt(1, 6)));
    clients.forEach(client -> client.watcher = null);
  }

  private Ledger.Place committed() {
    return world.invariants.place(host.storage.log().commit());
  }

  /** An engine whose feed often answers late. */
  private final class Served<P extends Comparable<P>> implements ChangeFeed<P> {
    final ChangeFeed<P> feed;
    final WatchEngine<P> engine = new WatchEngine<>(this, () -> ++clock);
    private int reading;

    Served(ChangeFeed<P> feed) {
      this.feed = feed;
    }

    @Override
    public P head() {
      return feed.head();
    }

    @Override
    public boolean passes(P position) {
      return feed.passes(position);
    }

    @Override
    public void read(P after, Span keys, Consumer<Reading<P>> then) {
      reading++;
      Consumer<Reading<P>> arrive = then.andThen(found -> reading--);
      feed.read(
          after,
          keys,
          random.nextBoolean() ? arrive : found -> world.time.after(1, () -> arrive.accept(found)));
    }

    void run() {
      engine.findQuietSince(clock - 20);
      boolean idle = !engine.run(clock + random.nextInt(8)) && reading == 0;
      engine.showProgress(Long.MAX_VALUE);
      for (Client<?> client : idle ? clients : List.<Client<?>>of()) {
        Violation.unless(
            client.watcher == null
                || client.stalled
                || !equals(client.served())
                || client.isAtHead(),
            "A watch that reads keeps up",
            () -> host + " leaves a watcher at " + client.watcher.position() + ", not " + head());
      }
    }
  }

  private abstract class Client<P extends Comparable<P>> implements Watcher.Sink<P> {
    final Span keys = RangeClients.span(random);
    P reached;
    Watcher<P> watcher;
    boolean stalled;

    abstract Served<P> served();

    /** Whether the member would take a watch from where this one is. */
    abstract boolean mayOpen();

    /** What lies between its position and this one. */
    abstract void check(List<WatchedChange<P>> changes, P end);

    void attend() {
      if (watcher == null && mayOpen()) {
        watcher = new Watcher<>(keys, reached, this);
        served().engine.open(watcher, random.nextBoolean());
        stalled = true;
      }
      if (watcher != null && stalled && random.nextInt(3) == 0) {
        resume();
      }
    }

    void resume() {
      stalled = false;
      served().engine.resume(watcher);
    }

    boolean isAtHead() {
      return watcher.position().compareTo(served().head()) >= 0;
    }

    @Override
    public boolean take(Watcher.Delivery<P> delivery) {
      stalled |= random.nextInt(6) == 0;
      if (!stalled) {
        Violation.unless(delivery.reached().compareTo(reached) >= 0, RIGHT, () -> "it goes back");
        check(delivery.changes(), delivery.reached());
        reached = delivery.reached();
      }
      return !stalled;
    }

    @Override
    public boolean wantsProgress() {
      return true;
    }
  }

  private final class ByPosition extends Client<Gtid> {
    ByPosition() {
      reached = host.storage.log().beforeCommit((long) random.nextInt(3) * random.nextInt(10));
    }

    @Override
    Served<Gtid> served() {
      return oplog;
    }

    @Override
    boolean mayOpen() {
      return host.storage.log().contains(reached);
    }

    @Override
    void check(List<WatchedChange<Gtid>> changes, Gtid end) {
      var entries = new ArrayList<Entry>();
      for (Ledger.Place at = world.invariants.place(end);
          at.gtid.isAfter(reached);
          at = at.parent) {
        entries.add(0, at.entry);
      }
      List<Update> wanted =
          Update.of(entries).stream().filter(each -> !each.span().within(keys).isEmpty()).toList();
      Violation.unless(
          changes.stream().map(WatchedChange::update).toList().equals(wanted),
          RIGHT,
          () -> "from " + reached + " to " + end + " come " + changes + ", not " + wanted);
    }

    @Override
    public void lost(Gtid position, Gtid next) {
      Violation.unless(position.isBefore(host.storage.base()), RIGHT, () -> position + " is there");
      clients.remove(this);
    }
  }

  private final class ByRevision extends Client<Long> {
    private long large;

    ByRevision() {
      Model model = committed().model;
      reached = random.nextLong(Math.max(0, model.oldest - 1), model.past.size() + 3);
    }

    @Override
    Served<Long> served() {
      return history;
    }

    @Override
    boolean mayOpen() {
      large = 0;
      return true;
    }

    @Override
    void check(List<WatchedChange<Long>> changes, Long end) {
      var wanted = new ArrayList<List<Object>>();
      for (long revision = reached + 1; revision <= end; revision++) {
        List<NavigableMap<Bytes, Row>> past = pastWith(revision);
        if (past != null && revision > 1) {
          var before = keys.of(past.get((int) revision - 2));
          var after = keys.of(past.get((int) revision - 1));
          var all = new TreeSet<>(before.keySet());
          all.addAll(after.keySet());
          all.removeIf(key -> Objects.equals(before.get(key), after.get(key)));
          for (Bytes key : all) {
            wanted.add(Arrays.asList(revision, after.get(key), before.get(key)));
          }
        }
      }
      var inOrder = new ArrayList<>(changes);
      inOrder.sort(
          Comparator.<WatchedChange<Long>>comparingLong(WatchedChange::position)
              .thenComparing(each -> each.update().key()));
      Violation.unless(
          IntStream.range(0, changes.size())
                  .allMatch(at -> changes.get(at).position().equals(inOrder.get(at).position()))
              && inOrder.stream()
                  .map(
                      each ->
                          Arrays.<Object>asList(
                              each.position(), each.update().row(), each.previous()))
                  .toList()
                  .equals(wanted),
          RIGHT,
          () -> "from " + reached + " to " + end + " come " + changes + ", not " + wanted);
    }

    /** The history as the write that made this revision left it. It may have ended since. */
    private List<NavigableMap<Bytes, Row>> pastWith(long revision) {
      List<NavigableMap<Bytes, Row>> found = null;
      for (Ledger.Place at = committed(); at != null; at = at.parent) {
        int latest = at.model.past.size();
        if (latest >= revision) {
          found = at.model.past;
        } else if (latest > 0) {
          break;
        }
      }
      return found;
    }

    @Override
    public void readLarge(Long revision) {
      large = revision;
      stalled = true;
    }

    @Override
    void resume() {
      if (large == 0) {
        super.resume();
        return;
      }
      var changes = new ArrayList<WatchedChange<Long>>();
      try (FrozenRows frozen = host.replica.committed().freeze(CollectionHistory.spansOf(keys))) {
        var page = new ChangePage(List.of(), large, Bytes.EMPTY);
        while (page.nextRevision() == large) {
          page =
              CollectionHistory.of(frozen.rows(), NAME)
                  .changes(keys, large, page.nextKey(), large, 1);
          page.changes().forEach(event -> changes.add(HistoryFeed.of(event)));
        }
      } catch (NoSuchRevision e) {
        history.engine.close(watcher);
        lost(large - 1, e.next);
        return;
      }
      check(changes, large);
      reached = large;
      large = 0;
      stalled = false;
      history.engine.resumeAfter(watcher, reached);
    }

    @Override
    public void lost(Long position, Long next) {
      Model model = committed().model;
      Violation.unless(
          model.past.isEmpty() || position + 1 < model.oldest,
          RIGHT,
          () -> "revision " + (position + 1) + " is not compacted");
      clients.remove(this);
    }
  }
}
