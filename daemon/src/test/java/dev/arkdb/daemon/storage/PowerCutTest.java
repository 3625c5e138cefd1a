package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class PowerCutTest {
  /** Run one seed with {@code -Dark.disk.from=SEED -Dark.disk.seeds=1}. */
  @Test
  void aPowerCutAtAnyMomentKeepsAPrefixWithEverySavedChange() {
    long from = Long.getLong("ark.disk.from", 0);
    assertThat(run(from, Integer.getInteger("ark.disk.seeds", 8)))
        .contains("write journal", "sync journal", "write redo", "sync redo")
        .contains("write data", "sync data", "sync directory")
        .contains("write rollback.new", "sync rollback.new", "rename rollback.new")
        .contains("write data.new", "sync data.new", "rename data.new");
  }

  @Test
  @Tag("slow")
  void soDoManyMoreSeeds() {
    assertThat(run(1000, 60)).isNotEmpty();
  }

  private static Set<String> run(long from, int seeds) {
    var operations = new TreeSet<String>();
    for (long seed = from; seed < from + seeds; seed++) {
      try {
        operations.addAll(new Workload(seed).run(400));
      } catch (RuntimeException | AssertionError e) {
        throw new AssertionError("Seed " + seed + " failed: " + e, e);
      }
    }
    return operations;
  }
}
