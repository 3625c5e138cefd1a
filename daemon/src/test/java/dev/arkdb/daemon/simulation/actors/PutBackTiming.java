package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Timeline;
import dev.arkdb.daemon.simulation.World;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;

/** Puts directories back: at random, or at the moments when that does the most harm. */
final class PutBackTiming {
  private static final long STEP = Timeline.SECOND / 5;

  private final World world;
  private final SplittableRandom random;
  private final Clients clients;
  private final BiConsumer<Long, Runnable> later;
  private boolean busy;

  PutBackTiming(World world, Clients clients, BiConsumer<Long, Runnable> later) {
    this.world = world;
    this.random = world.random;
    this.clients = clients;
    this.later = later;
  }

  void keepCopying() {
    world.putBacks.copyAll();
    later.accept(random.nextLong(2 * Timeline.SECOND), this::keepCopying);
  }

  void strike(Host host) {
    Host primary = world.primary();
    if (busy) {
      return;
    } else if (primary == null || random.nextInt(3) == 0) {
      putBack(host, false);
      return;
    }
    var others = new ArrayList<>(world.members(primary));
    others.removeIf(
        other ->
            other.equals(primary) || !primary.storage.log().configuration().isVoter(other.id()));
    if (others.size() >= 2) {
      Collections.rotate(others, random.nextInt(others.size()));
      // Without the first, each side is one short of a majority.
      var one = new ArrayList<>(others.subList(1, 1 + others.size() / 2));
      var other = new ArrayList<>(others.subList(1 + others.size() / 2, others.size()));
      other.add(primary);
      boolean deposes = random.nextBoolean();
      changeSides(others.get(0), deposes ? one : other, deposes ? other : one);
    }
  }

  /**
   * A member helps one side to commit, forgets it, and then helps the other side, which either
   * missed the writes or has a primary that does not know that it was deposed.
   */
  private void changeSides(Host turncoat, List<Host> first, List<Host> second) {
    busy = true;
    // The second side cannot know that a copy from this very moment is old.
    world.putBacks.copyAll();
    cut(first, second, true);
    cut(List.of(turncoat), second, true);
    later.accept(STEP, () -> first.forEach(host -> clients.act(host)));
    later.accept(
        random.nextLong(2 * STEP, 4 * STEP),
        () -> {
          putBack(turncoat, true);
          cut(List.of(turncoat), second, false);
          cut(List.of(turncoat), first, true);
          later.accept(
              random.nextLong(3 * Timeline.SECOND),
              () -> {
                cut(first, world.hosts, false);
                busy = false;
              });
        });
  }

  private void cut(List<Host> these, List<Host> those, boolean cut) {
    for (Host one : these) {
      for (Host other : those) {
        world.network.cut(one, other, cut);
        if (cut) {
          world.network.disconnect(one, other);
        }
      }
    }
  }

  private void putBack(Host host, boolean alone) {
    for (Host reverted : world.putBacks.putBack(host, alone)) {
      world.hosts.forEach(other -> world.network.disconnect(other, reverted));
      later.accept(
          random.nextLong(
              Timeline.MILLISECOND << (alone ? 5 + 6 * random.nextInt(2) : random.nextInt(12))),
          reverted::start);
    }
  }
}
