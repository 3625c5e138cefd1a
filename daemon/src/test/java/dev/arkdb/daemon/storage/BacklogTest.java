package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.RowPage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Entries that are committed, and that the engine has yet to take. */
class BacklogTest {
  private final Rig rig = new Rig();

  private void commitPastAStalledEngine(String key, String value) {
    rig.append(key, value);
    rig.commit();
    rig.runWorkers("apply");
  }

  @Test
  void aStalledEngineHoldsCommitsBackButNeitherVotesNorReads() {
    int written = 0;
    for (; !rig.store.isBehind(); written++) {
      assertThat(written).as("writes before the store is behind").isLessThan(20);
      commitPastAStalledEngine("k" + written, "v".repeat(1000));
    }
    long vote = rig.store.save(new Change.Vote(7));
    rig.idle("apply");
    long activity = rig.store.activity();
    rig.idle("apply");

    assertThat(rig.saved).isEqualTo(vote);
    assertThat(rig.allRows()).hasSize(written);
    assertThat(rig.store.isBehind()).isTrue();
    assertThat(rig.store.activity()).isEqualTo(activity);

    rig.idle();
    assertThat(rig.store.isBehind()).isFalse();
    assertThat(rig.store.activity()).isNotEqualTo(activity);
  }

  @Test
  void aPageShowsTheRowsAsTheyWereWhenItWasAskedFor() {
    Stream.of("a", "b", "c").forEach(key -> rig.put(key, "old"));
    rig.idle();
    commitPastAStalledEngine("a", null);
    commitPastAStalledEngine("b", "backlog");
    var pages = new ArrayList<RowPage>();

    rig.store.fetchPage(new RowPage.Range(Bytes.EMPTY, null, 2, 1000), pages::add);
    Stream.of("a", "b", "c").forEach(key -> rig.append(key, "later"));
    rig.commit();
    rig.idle("read-0");
    rig.runWorkers();

    assertThat(pages.get(0).rows())
        .extracting(row -> row.key() + "=" + row.value())
        .containsExactly("b=backlog", "c=old");
  }

  @Test
  void aRowOnTheDiskIsReadByAWorkerAndACachedOneIsNeverStale() {
    rig.put("k", "1");
    rig.store.close();
    var restarted = new Rig(rig.disk, 2);
    var rows = new ArrayList<Row>();

    restarted.store.fetchRow(Bytes.utf8("k"), rows::add);
    assertThat(rows).isEmpty();
    restarted.awaitReads();
    assertThat(rows).hasSize(1);

    for (String value : Arrays.asList("2", "3", null)) {
      restarted.put("k", value);
      restarted.idle();
      assertThat(restarted.get("k")).isEqualTo(value);
    }
  }

  @Test
  void theEngineGetsNoEntryBeforeTheJournalHasItsCommit() {
    for (int i = 0; i < 3; i++) {
      rig.append("k" + i, "v".repeat(30_000));
      rig.commit();
      rig.store.endTurn();
      rig.tick(Duration.ofSeconds(1));
      rig.worker("apply").drain();
    }

    assertThat(rig.afterPowerCut(1).allRows()).isEmpty();
  }
}
