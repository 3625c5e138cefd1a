package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Timeline;
import dev.arkdb.daemon.simulation.World;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;

/** Copies disks and carries them to new addresses, with or without telling the set. */
final class Relocations {
  private static final int MAX_NEW_HOSTS = 3;

  private final World world;
  private final SplittableRandom random;
  private final Administrator administrator;
  private final BiConsumer<Long, Runnable> later;
  private int newHosts;

  Relocations(World world, Administrator administrator, BiConsumer<Long, Runnable> later) {
    this.world = world;
    this.random = world.random;
    this.administrator = administrator;
    this.later = later;
  }

  /** The twin runs beside its original, which may then be cut off, or be replaced by it. */
  void copy(Host original) {
    if (newHosts == MAX_NEW_HOSTS) {
      return;
    }
    newHosts++;
    Host twin = world.copy(original);
    if (random.nextBoolean()) {
      world.network.isolate(original, true);
      world.hosts.forEach(host -> world.network.disconnect(host, original));
      later.accept(
          random.nextLong(3 * Timeline.SECOND), () -> world.network.isolate(original, false));
    }
    recordLater(twin);
  }

  /** Until the move is recorded the member is as good as lost, so the set must survive that. */
  void move(Host old) {
    if (newHosts == MAX_NEW_HOSTS || !world.survivesWithout(old)) {
      return;
    }
    newHosts++;
    Host next = world.move(old);
    world.hosts.forEach(host -> world.network.disconnect(host, old));
    if (random.nextBoolean()) {
      old.start();
    }
    recordLater(next);
  }

  private void recordLater(Host host) {
    for (int left = random.nextInt(3); left > 0; left--) {
      later.accept(
          random.nextLong(2 * Timeline.SECOND),
          () ->
              world.hosts.stream()
                  .filter(Host::isPrimary)
                  .toList()
                  .forEach(primary -> administrator.readdress(primary, host.id(), host.name)));
    }
  }
}
