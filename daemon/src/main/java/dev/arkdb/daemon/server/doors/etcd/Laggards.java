package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The watches of one stream that are behind what the feed keeps. They share pages of the history.
 * The foremost and the hindmost take turns, so one that starts far back holds nobody up.
 */
final class Laggards {
  private static final ChangeWindow NO_PAGE = new ChangeWindow(0);

  /** By their next revision, which must not change while they are here. */
  private final TreeSet<EtcdWatch> watches =
      new TreeSet<>(Comparator.comparingLong(EtcdWatch::next).thenComparingLong(watch -> watch.id));

  /** Those that the page is for. */
  private final ArrayDeque<EtcdWatch> covered = new ArrayDeque<>();

  private ChangeWindow page = NO_PAGE;
  private long largeRevision;
  private boolean hindmost;

  boolean isEmpty() {
    return watches.isEmpty();
  }

  void add(EtcdWatch watch) {
    watches.add(watch);
  }

  void remove(EtcdWatch watch) {
    watches.remove(watch);
    covered.remove(watch);
  }

  ChangeWindow page() {
    return page;
  }

  /** Takes out one that can go on from the page, or gives the page up and returns null. */
  @Nullable EtcdWatch takeCovered() {
    EtcdWatch watch = covered.poll();
    if (watch == null) {
      page = NO_PAGE;
    } else {
      watches.remove(watch);
    }
    return watch;
  }

  void dropPage() {
    covered.clear();
    page = NO_PAGE;
  }

  /** The watch whose turn it is. There is one. */
  EtcdWatch next() {
    hindmost = !hindmost;
    return hindmost ? watches.first() : watches.last();
  }

  /** Whether the watch stands at a revision that is known not to fit in a page. */
  boolean isAtLargeRevision(EtcdWatch watch) {
    return watch.next() == largeRevision;
  }

  /** Reads the page at a revision, for all that have reached it. None may leave meanwhile. */
  CompletableFuture<Void> read(NativeCalls calls, long revision) {
    List<EtcdWatch> readers = watches.stream().filter(watch -> watch.next() >= revision).toList();
    var hull =
        new Span(
            Collections.min(readers.stream().map(watch -> watch.keys().from()).toList()),
            Collections.max(readers.stream().map(watch -> watch.keys().to()).toList()));
    return ChangeWindow.read(calls, hull, revision, ByteString.EMPTY)
        .thenAccept(
            found -> {
              if (ChangeWindow.endsWithin(revision, found)) {
                largeRevision = revision;
                return;
              }
              page = new ChangeWindow(revision);
              page.add(found);
              readers.stream().filter(watch -> page.covers(watch.next())).forEach(covered::add);
            });
  }

  List<EtcdWatch> before(long revision) {
    return watches.stream().takeWhile(watch -> watch.next() < revision).toList();
  }
}
