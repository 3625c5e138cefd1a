package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.ChangesResponse;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.Tls;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.watches.SpanIndex;
import java.util.ArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Follows the history for all of this member's watchers, and keeps its latest stretch in memory. A
 * watcher that has seen it all sleeps, and costs nothing until one of its keys changes.
 */
final class ChangeFeed implements UnsentBytes.Reader {
  private static final long WINDOW_BYTES = 3 << 20;

  /** The revision of the first change of all. */
  private static final long FIRST_CHANGE = 2;

  /** One who waits for a change. */
  interface Sleeper {
    Span keys();

    /** The first revision that it wants. */
    long next();

    /** None of its keys has changed before this revision. It is no longer asleep. */
    void wake(long revision);
  }

  private final Backend backend;
  private final NativeCalls calls;
  private final SpanIndex<Sleeper> sleepers = new SpanIndex<>(Sleeper::keys);
  private ChangeWindow window = new ChangeWindow(FIRST_CHANGE);
  private int users;

  /** How often the history has been ended and begun again. */
  private int generation;

  /** The commit point as of which the window is complete, or null if there is more to read. */
  private @Nullable Gtid readAt;

  /** Whether this member has been seen to reach the window. The first user may know of more. */
  private boolean reached;

  private boolean reading;

  ChangeFeed(Backend backend) {
    this.backend = backend;
    // Its pages never leave this member.
    var unsent = new UnsentBytes(Long.MAX_VALUE / 4, backend.thread::now);
    calls =
        new NativeCalls(
            backend, new Caller(Tls.Role.READ_ONLY, unsent.open(this, WINDOW_BYTES)), () -> false);
  }

  @Override
  public long readAt() {
    return backend.thread.now();
  }

  @Override
  public void hangUp() {
    // It has no connection.
  }

  ChangeWindow window() {
    return window;
  }

  int generation() {
    return generation;
  }

  /** It reads only while it has users. The first says where the history stands. */
  void join(long latest) {
    if (users++ == 0) {
      reached = false;
      restartAt(latest + 1);
    }
  }

  void leave() {
    if (--users == 0) {
      restartAt(window.end());
    }
  }

  /** The sleeper wants nothing before the window's end. */
  void add(Sleeper sleeper) {
    sleepers.add(sleeper);
  }

  void remove(Sleeper sleeper) {
    sleepers.remove(sleeper);
  }

  /** Call it at the end of every turn. */
  void follow() {
    Gtid commit = backend.store.log().commit();
    if (users == 0 || reading || commit.equals(readAt)) {
      return;
    }
    reading = true;
    readAt = commit;
    ChangeWindow asked = window;
    ChangeWindow.read(calls, EtcdKeys.ALL, window.end(), ByteString.EMPTY)
        .whenCompleteAsync(
            (page, error) -> {
              reading = false;
              if (asked.equals(window)) {
                if (error == null) {
                  take(page);
                } else {
                  recover(EtcdError.failureOf(error));
                }
              }
            },
            backend.thread);
  }

  private void take(ChangesResponse page) {
    reached = true;
    if (ChangeWindow.endsWithin(window.end(), page)) {
      // The revision is too large to keep, so each watcher reads its own part.
      wakeAll(window.end() + 1);
      return;
    }
    window.trim(WINDOW_BYTES);
    var found = new ArrayList<Sleeper>();
    for (ChangeWindow.Occurrence change : window.add(page)) {
      sleepers.find(change.key(), found);
      for (Sleeper sleeper : found) {
        if (sleeper.next() <= change.revision()) {
          sleepers.remove(sleeper);
          sleeper.wake(change.revision());
        }
      }
      found.clear();
    }
    if (page.getNextRevision() <= page.getLatestRevision()) {
      readAt = null;
    }
  }

  private void recover(Failure failure) {
    switch (failure.getReason()) {
      case COMPACTED -> wakeAll(failure.getOldestRevision());
      case NO_HISTORY, FUTURE_REVISION -> {
        if (reached && window.end() > FIRST_CHANGE) {
          generation++;
          wakeAll(FIRST_CHANGE);
        }
      }
      // A call is tried for seconds before it fails like this, so this does not spin.
      default -> readAt = failure.getCode() == Failure.Code.REFUSED ? readAt : null;
    }
  }

  private void wakeAll(long goOnAt) {
    long end = window.end();
    restartAt(goOnAt);
    for (Sleeper sleeper : sleepers.all()) {
      sleepers.remove(sleeper);
      sleeper.wake(Math.max(end, sleeper.next()));
    }
  }

  private void restartAt(long revision) {
    window = new ChangeWindow(revision);
    readAt = null;
  }
}
