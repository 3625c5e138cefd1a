package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Release;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;

/** One machine: a process that can crash or pause, a disk that can be slow or hang, and a clock. */
public final class Host implements Effects {
  public final String name;
  public final String dataCenter;
  public MemoryStorage storage;
  public Replica replica;
  public int level;
  public Duration wallClockError = Duration.ZERO;
  public double clockRate = 1;
  public long syncTime = Timeline.MILLISECOND;

  private final World world;
  private final Timeline time;
  private final ArrayDeque<Runnable> backlog = new ArrayDeque<>();
  private final Map<String, Greeting> greetings = new HashMap<>();
  private long clockOffset;
  private int life;
  private boolean paused;
  private long pausedAt;

  /** What its clock has skipped in short jumps, less its long pauses. */
  private long awakeOffset;

  private boolean diskHung;
  private boolean syncing;
  private long syncWanted;
  private boolean flushDue;
  private long alarm;

  Host(World world, String name, String dataCenter) {
    this.world = world;
    this.time = world.time;
    this.name = name;
    this.dataCenter = dataCenter;
    level = world.level;
    storage = world.newDisk(this);
  }

  public long id() {
    return storage.storageId();
  }

  public boolean isUp() {
    return replica != null;
  }

  public boolean isPrimary() {
    return replica != null && replica.isPrimary();
  }

  public boolean isPaused() {
    return paused;
  }

  public int life() {
    return life;
  }

  public long now() {
    return (long) (time.now() * clockRate) + clockOffset;
  }

  public void jumpClock(long nanos) {
    time.trace(this, "jumps its clock");
    clockOffset += nanos;
    awakeOffset += nanos <= Timeline.SECOND / 2 ? nanos : 0;
  }

  /** A time that stands still while the process notices that it does. */
  long awake() {
    return time.now() + awakeOffset;
  }

  public void start() {
    if (replica == null) {
      time.trace(this, "starts at " + storage.log().last());
      replica =
          new Replica(
              name,
              new Release("simulated", level),
              world.settings,
              storage,
              this,
              world.random.split(),
              now());
      scheduleTick(life, world.random.nextLong(world.tickInterval));
    }
  }

  /** A power cut that spares this share of the unsynced changes. */
  public void crash(double share) {
    if (replica != null) {
      time.trace(this, "crashes");
      replica = null;
      life++;
      paused = false;
      syncing = false;
      flushDue = false;
      syncWanted = 0;
      backlog.clear();
      greetings.clear();
      storage.crash(share);
    }
  }

  public void wipe() {
    crash(0);
    time.trace(this, "loses its disk");
    storage = world.newDisk(this);
  }

  public void pause() {
    time.trace(this, "pauses");
    pausedAt = paused ? pausedAt : time.now();
    paused = isUp();
  }

  public void resume() {
    if (paused) {
      time.trace(this, "resumes");
      long pause = time.now() - pausedAt;
      awakeOffset -= pause * clockRate > Timeline.SECOND / 2.0 ? pause : 0;
      paused = false;
      // Whatever waited comes in any order, so a request can overtake the news of a new term.
      var waiting = new ArrayList<>(backlog);
      backlog.clear();
      Collections.rotate(waiting, world.random.nextInt(waiting.size() + 1));
      waiting.forEach(this::handle);
    }
  }

  public void hangDisk(boolean hung) {
    time.trace(this, hung ? "hangs its disk" : "has a working disk");
    diskHung = hung;
    sync();
  }

  /** Gives the replica an event. As in the server, several may share one flush. */
  public void handle(Runnable event) {
    if (paused) {
      backlog.add(event);
    } else if (replica != null) {
      replica.advance(now());
      event.run();
      boolean flushed = world.random.nextInt(8) > 0;
      if (flushed) {
        replica.flush();
      }
      if (replica.isPrimary() && replica.hasWorkLeft()) {
        storage.putOffThrough = storage.log().last();
      }
      if (!flushDue && (!flushed || replica.hasWorkLeft())) {
        flushDue = true;
        later(Timeline.MILLISECOND / 2, () -> handle(() -> flushDue = false));
      }
      long due = replica.nextFlushAt();
      if (flushed && due != Long.MAX_VALUE && due != alarm) {
        alarm = due;
        later(due - now(), () -> handle(() -> {}));
      }
    }
  }

  /** Gives the replica an event once a worker has been to the disk. */
  void afterReading(Runnable event) {
    later(1 + world.random.nextLong(2 * Timeline.MILLISECOND), () -> handle(event));
  }

  void startSync() {
    syncWanted = storage.changes();
    sync();
  }

  private void sync() {
    if (syncing || diskHung || syncWanted == 0) {
      return;
    }
    long through = syncWanted;
    syncWanted = 0;
    syncing = true;
    later(
        syncTime / 2 + world.random.nextLong(syncTime),
        () -> {
          syncing = false;
          storage.syncThrough(through);
          handle(() -> replica.saved(through));
          sync();
        });
  }

  private void scheduleTick(int inLife, long delay) {
    time.after(
        delay,
        () -> {
          if (life == inLife) {
            if (!paused) {
              handle(replica::tick);
            }
            scheduleTick(inLife, world.tickInterval);
          }
        });
  }

  /** Runs the action unless the process has died in the meantime. */
  private void later(long delay, Runnable action) {
    int inLife = life;
    time.after(
        delay,
        () -> {
          if (life == inLife) {
            action.run();
          }
        });
  }

  @Override
  public void send(String address, Envelope envelope) {
    Host to = world.host(address);
    // Any new connection brings a greeting, and so does an old one now and then.
    if (to.isUp()
        && (!to.replica.greeting().equals(greetings.get(address)) || isAsking(envelope))) {
      dial(address);
    }
    world.network.send(this, to, envelope);
  }

  private static boolean isAsking(Envelope envelope) {
    return envelope.message() instanceof Message.Heartbeat heartbeat && !heartbeat.reply();
  }

  @Override
  public boolean isSending(String address) {
    return world.network.path(this, world.host(address)).isSending();
  }

  @Override
  public void dial(String address) {
    world.network.dial(this, address);
  }

  void greeted(String address, Greeting greeting) {
    greetings.put(address, greeting);
    replica.answered(address, greeting);
  }

  @Override
  public void note(Effects.Event event, String text) {
    time.trace(this, text);
    world.noted(this, event);
  }

  /** All hosts agree on it. */
  @Override
  public Instant wallClock() {
    return Instant.parse("2030-01-01T00:00:00Z").plusNanos(time.now()).plus(wallClockError);
  }

  @Override
  public String toString() {
    return name;
  }
}
