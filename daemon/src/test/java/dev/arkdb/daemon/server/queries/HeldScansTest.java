package dev.arkdb.daemon.server.queries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HeldScansTest {
  private final Set<Integer> released = new TreeSet<>();
  private long now;
  private int made;
  private final HeldScans scans = new HeldScans(() -> now);

  private long hold(long weight, boolean firm) {
    int number = made++;
    var source =
        new FrozenRows.Source() {
          @Override
          public <T> void fetch(Supplier<T> work, ToLongFunction<T> weigh, Consumer<T> then) {
            throw new UnsupportedOperationException();
          }

          @Override
          public void release() {
            assertThat(released.add(number)).isTrue();
          }
        };
    return scans.add(
        new FrozenRows(Rows.in(new TreeMap<>()), weight, source), Span.ALL, Gtid.ZERO, firm);
  }

  @Test
  void whenFullItGivesUpTheIdlestThatIsNotFirmAndThenRefuses() {
    long used = hold(0, false);
    hold(0, false);
    IntStream.range(2, HeldScans.MAX_SNAPSHOTS).forEach(i -> hold(0, true));
    scans.use(used);

    assertThat(hold(0, true)).isNotZero();
    assertThat(released).containsExactly(1);
    assertThat(hold(0, true)).isNotZero();
    assertThat(hold(0, true)).isZero();
    assertThat(released).containsExactly(0, 1);
  }

  @Test
  void aCrowdOfFirstPagesDoesNotPushOutAScanThatIsReadOn() {
    long readOn = hold(0, false);
    scans.use(readOn);

    IntStream.range(0, 2 * HeldScans.MAX_SNAPSHOTS).forEach(i -> hold(0, false));

    assertThat(scans.has(readOn)).isTrue();
  }

  @Test
  void theirMemoryIsBounded() {
    long first = hold(HeldScans.MAX_WEIGHT, true);

    assertThat(hold(1, true)).isZero();
    scans.release(first);
    assertThat(hold(1, true)).isNotZero();
  }

  @Test
  void oneLapsesWhenIdleAndInTheEndThoughItIsUsed() {
    long idle = hold(0, true);
    long busy = hold(0, true);
    long finished = hold(0, true);
    scans.noteLastPage(scans.use(finished));

    for (; now < HeldScans.LIFE.toNanos(); now += HeldScans.AFTER_LAST_PAGE.toNanos()) {
      scans.sweep();
      assertThat(scans.use(busy)).isNotNull();
      assertThat(scans.has(idle)).isEqualTo(now < HeldScans.IDLE.toNanos());
      assertThat(scans.has(finished)).isEqualTo(now == 0);
    }
    scans.sweep();

    assertThat(released).containsExactly(0, 1, 2);
  }
}
