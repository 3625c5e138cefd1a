package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.rig.Workload;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PowerCutTest {
  /** Run one seed with {@code -Dark.disk.from=SEED -Dark.disk.seeds=1}. */
  @Test
  void aPowerCutAtAnyMomentKeepsAPrefixWithEverySavedChange() {
    long from = Long.getLong("ark.disk.from", 0);
    assertThat(run(from, Integer.getInteger("ark.disk.seeds", 5)))
        .contains("write journal", "sync journal", "write oplog", "sync oplog")
        .contains("flush collections", "delete collections", "delete oplog", "sync directory")
        .contains("write rollback.new", "sync rollback.new", "rename rollback.new")
        .contains("write data.new", "sync data.new", "rename data.new");
  }

  @Test
  @Tag("release")
  void soDoManyMoreSeeds() {
    assertThat(run(1000, 20)).isNotEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "journal-0",
        "journal-1",
        "oplog",
        "collections",
        "data.new",
        "rollback.new",
        "directory"
      })
  void leavingOutTheSyncsOfAnyFileIsCaught(String file) {
    assertThatThrownBy(
            () -> LongStream.range(0, 8).forEach(seed -> new Workload(seed, file).run(400)))
        .isInstanceOfAny(AssertionError.class, StorageException.class);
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
