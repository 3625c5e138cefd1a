package dev.arkdb.daemon.consensus.replication;

import dev.arkdb.daemon.consensus.membership.FeatureLevels;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.consensus.state.Clock;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Storage;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A source's end of replication. Any member serves its log and its snapshots, in any role. */
public final class LogSender {
  private static final Comparator<Message.Acknowledgement> BY_SENDER =
      Comparator.comparingLong(Message.Acknowledgement::member)
          .thenComparing(Message.Acknowledgement::address);

  /**
   * A member that no write waits for is sent at most one small batch in this time. A batch costs
   * both ends a message, and the receiver a sync, however little it holds. If a member that was
   * needed stalls, a commit waits this much longer for its stand-in.
   */
  private static final long SPARING_NANOS = Duration.ofMillis(4).toNanos();

  private static final int SMALL_BATCH = 256;

  private record Sent(Gtid end, long weight) {}

  private record Copy(Gtid after, long askedAt) {}

  /** One member's stream. */
  private static final class Feed {
    final Peer peer;
    final long stream;
    final ArrayDeque<Sent> unsynced = new ArrayDeque<>();
    long unsyncedWeight;
    Gtid position;
    Gtid received;
    Gtid commit = Gtid.ZERO;
    Route route = Route.NONE;
    List<Message.Acknowledgement> acknowledgements = List.of();
    long sentAt = Clock.NEVER;
    long pulledAt;

    /** The entries after the position, from the disk. It is empty while they are being read. */
    @Nullable List<Entry> fetched;

    Feed(Peer peer, long stream, Gtid position) {
      this.peer = peer;
      this.stream = stream;
      this.position = position;
      received = position;
    }
  }

  private final Context self;
  private final ReplicaLog log;
  private final Map<Peer, Feed> feeds = new LinkedHashMap<>();
  private final Map<Peer, Copy> copies = new LinkedHashMap<>();
  private final Set<Peer> readingFor = new HashSet<>();
  private boolean newAcknowledgements;
  private long heldUntil = Long.MAX_VALUE;

  public LogSender(Context self) {
    this.self = self;
    this.log = self.log;
  }

  public void pull(Peer from, Message.Pull pull) {
    Feed feed = feeds.get(from);
    if (feed == null || feed.stream != pull.stream()) {
      feed = new Feed(from, pull.stream(), pull.last());
      feeds.put(from, feed);
      copies.remove(from);
    }
    feed.pulledAt = self.clock.now();
    if (pull.last().isAfter(feed.received)) {
      // On a link that has just slowed down, this is news sooner than any heartbeat's reply.
      feed.received = pull.last();
      from.answered();
    }
    while (!feed.unsynced.isEmpty() && !feed.unsynced.getFirst().end().isAfter(pull.synced())) {
      feed.unsyncedWeight -= feed.unsynced.removeFirst().weight();
    }
    // Passing on what has not changed would keep two members that pull from each other busy.
    newAcknowledgements |= !pull.acknowledgements().equals(feed.acknowledgements);
    feed.acknowledgements = pull.acknowledgements();
  }

  public void cancel(Peer from, Message.Cancel cancel) {
    feeds.computeIfPresent(from, (peer, feed) -> feed.stream == cancel.stream() ? null : feed);
  }

  boolean takeNewAcknowledgements() {
    boolean any = newAcknowledgements;
    newAcknowledgements = false;
    return any;
  }

  /** The latest acknowledgement of each member downstream, to be forwarded unchanged (A3). */
  List<Message.Acknowledgement> acknowledgements() {
    var latest = new TreeMap<Message.Acknowledgement, Message.Acknowledgement>(BY_SENDER);
    for (Feed feed : feeds.values()) {
      for (Message.Acknowledgement ack : feed.acknowledgements) {
        if (ack.member() != self.id) {
          latest.merge(ack, ack, (a, b) -> a.gtid().isAfter(b.gtid()) ? a : b);
        }
      }
    }
    return new ArrayList<>(latest.values());
  }

  /**
   * Sends every stream what its window allows. Entries leave before this member has synced them.
   */
  public void flush(Route route, Predicate<Peer> spared) {
    heldUntil = Long.MAX_VALUE;
    for (Iterator<Feed> each = feeds.values().iterator(); each.hasNext(); ) {
      Feed feed = each.next();
      if (canWait(feed) && route.equals(feed.route) && spared.test(feed.peer)) {
        heldUntil = Math.min(heldUntil, feed.sentAt + SPARING_NANOS);
      } else if (!serve(feed, route)) {
        each.remove();
      }
    }
  }

  private boolean canWait(Feed feed) {
    long behind = log.last().opid() - feed.position.opid();
    return self.clock.now() - feed.sentAt < SPARING_NANOS
        && feed.position.term() == log.last().term()
        && behind > 0
        && behind < SMALL_BATCH;
  }

  public long heldUntil() {
    return heldUntil;
  }

  public void tick() {
    feeds.values().removeIf(feed -> !self.clock.within(feed.pulledAt, 1));
    // Installing a large snapshot takes a while, and the entries after it are wanted next.
    copies
        .entrySet()
        .removeIf(
            copy ->
                !self.clock.within(copy.getValue().askedAt(), 30)
                    && !self.isSending(copy.getKey()));
    for (Feed feed : feeds.values()) {
      // Under load the commit point rides with the next entries, so it is not sent more often.
      if (log.commit().isAfter(feed.commit) && log.contains(feed.position)) {
        feed.sentAt = Clock.NEVER;
      }
    }
    retain();
  }

  private boolean serve(Feed feed, Route route) {
    // A member that has been removed does not hold the level back, and its stream may be open (L2).
    if (FeatureLevels.isTooOld(self.addresses.at(feed.peer.address()), self.configuration())) {
      return false;
    }
    // What waits in a link can no longer be withdrawn, so no more than one batch ever does.
    if (self.isSending(feed.peer)) {
      return true;
    }
    boolean due = self.clock.heartbeatDue(feed.sentAt) || !route.equals(feed.route);
    if (!log.contains(feed.position)) {
      // The stream stays open: this member may only be a moment behind.
      if (due) {
        Gtid asked = feed.position;
        Gtid floor = log.floor(asked);
        send(
            feed,
            route,
            new Message.Mismatch(
                feed.stream, asked, floor, log.tag(floor), log.last(), log.commit(), route));
      }
      return true;
    }
    if (feed.position.isBefore(log.storage().base()) || isBetterOffWithSnapshot(feed)) {
      self.send(feed.peer, new Message.Trimmed(feed.stream));
      return false;
    }
    while (feed.position.isBefore(log.last())
        && feed.unsyncedWeight < self.settings.window()
        && !self.isSending(feed.peer)) {
      List<Entry> entries = nextEntries(feed);
      if (entries.isEmpty()) {
        break;
      }
      sendBatch(feed, route, entries);
      due = false;
    }
    if (due) {
      sendBatch(feed, route, List.of());
    }
    return true;
  }

  /** A snapshot brings the rows, and only those entries that retries need. */
  private boolean isBetterOffWithSnapshot(Feed feed) {
    return feed.position.equals(Gtid.ZERO) && log.storage().rowsAreSmallerThanLog(log.retryBase());
  }

  /** Returns none while the disk is being read. */
  private List<Entry> nextEntries(Feed feed) {
    List<Entry> fetched = feed.fetched;
    if (fetched != null) {
      feed.fetched = fetched.isEmpty() ? fetched : null;
      return fetched;
    }
    if (log.isInMemory(feed.position)) {
      return log.after(feed.position);
    }
    // A member that keeps opening new streams still has only one read under way.
    if (readingFor.add(feed.peer)) {
      feed.fetched = List.of();
      log.storage()
          .fetchCommitted(
              feed.position,
              self.settings.batchWeight(),
              entries -> {
                readingFor.remove(feed.peer);
                feed.fetched = entries;
              });
    }
    return List.of();
  }

  private void sendBatch(Feed feed, Route route, List<Entry> entries) {
    feed.commit = log.commit();
    send(
        feed,
        route,
        new Message.Batch(
            feed.stream,
            feed.position,
            log.tag(feed.position),
            entries,
            feed.commit,
            route,
            self.dataCheck.latest()));
    if (!entries.isEmpty()) {
      long weight = 0;
      for (Entry entry : entries) {
        weight += entry.weight();
        feed.position = entry.gtid();
      }
      feed.unsynced.add(new Sent(feed.position, weight));
      feed.unsyncedWeight += weight;
    }
  }

  private void send(Feed feed, Route route, Message message) {
    feed.route = route;
    feed.sentAt = self.clock.now();
    self.send(feed.peer, message);
  }

  public void serveSnapshot(Peer to, Message.SnapshotRequest request) {
    if (self.isSending(to) || readingFor.contains(to)) {
      return;
    }
    Storage storage = log.storage();
    Gtid after = request.after() == null ? log.retryBase() : request.after();
    if (after.isBefore(storage.base()) || after.isAfter(log.commit()) || self.dataCheck.differs()) {
      self.send(to, new Message.Trimmed(request.request()));
      return;
    }
    copies.put(to, new Copy(after, self.clock.now()));
    retain();
    readingFor.add(to);
    long origin = self.identity.process + log.installations();
    Consumer<List<Entry>> withRows =
        entries -> fetchRows(request, page -> sendPart(to, request, after, entries, page, origin));
    if (after.equals(log.commit())) {
      withRows.accept(List.of());
    } else {
      storage.fetchCommitted(after, self.settings.batchWeight(), withRows);
    }
  }

  private void fetchRows(Message.SnapshotRequest request, Consumer<RowPage> then) {
    Bytes from = request.from();
    if (from == null) {
      then.accept(new RowPage(List.of(), null));
    } else {
      log.storage().fetchPage(RowPage.Range.from(from, self.settings.batchWeight()), then);
    }
  }

  /** The commit point is taken last, so no row is newer. */
  private void sendPart(
      Peer to,
      Message.SnapshotRequest request,
      Gtid after,
      List<Entry> entries,
      RowPage page,
      long origin) {
    readingFor.remove(to);
    LogSummary history = page.next() == null ? log.history() : null;
    self.send(
        to,
        new Message.SnapshotPart(
            request.request(),
            after,
            entries,
            page.rows(),
            page.next(),
            log.commit(),
            history,
            self.configuration().level() >= Release.TAGGED_TERMS ? origin : 0));
  }

  /**
   * Trimming what a slow member is about to ask for would have it fetch snapshots for ever (S5).
   */
  private void retain() {
    Stream<Gtid> wanted =
        Stream.concat(
            feeds.values().stream().map(feed -> feed.position),
            copies.values().stream().map(Copy::after));
    log.storage().retainAfter(wanted.min(Comparator.naturalOrder()).orElse(null));
  }
}
