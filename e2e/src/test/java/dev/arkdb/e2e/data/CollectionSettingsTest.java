package dev.arkdb.e2e.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.arkdb.api.v1.NamedWriteConcern;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.HistoryChange;
import dev.arkdb.client.HistoryWatch;
import dev.arkdb.client.Options;
import dev.arkdb.client.OutcomeUnknownException;
import dev.arkdb.client.Range;
import dev.arkdb.client.Settings;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** History and a collection's least write concern, through the Java client. */
@Tag("slow")
class CollectionSettingsTest {
  private static final int LARGEST = (1 << 20) + (64 << 10);

  @RegisterExtension final LocalSet set = new LocalSet();

  private static List<HistoryChange> through(HistoryWatch watch, long revision) {
    var all = new ArrayList<HistoryChange>();
    while (watch.revision() < revision) {
      all.addAll(watch.next());
    }
    return all;
  }

  @Test
  void aHistoryIsReadWatchedAndCompacted() {
    set.found("a");
    ArkClient ark = set.client();
    ArkCollection keys = ark.collection("h");
    keys.put("old", "before history");
    assertThatThrownBy(() -> keys.get("old", 1)).hasMessageContaining("--history");
    keys.change(Settings.UNCHANGED.history(true));

    try (HistoryWatch live = keys.history(Range.key("old"))) {
      keys.put("old", "x".repeat(LARGEST));
      TransactionsTest.fill(ark, "h", 2_500, "v");
      assertThat(keys.delete(Range.ALL)).isEqualTo(-1);

      assertThat(through(live, 7))
          .extracting(
              HistoryChange::revision,
              each -> each.item().isPresent(),
              each -> each.previous().orElseThrow().value().size())
          .containsExactly(tuple(3L, true, 14), tuple(7L, false, LARGEST));
    }
    try (HistoryWatch replay = keys.history(Range.ALL, 7)) {
      assertThat(through(replay, 7)).hasSize(2_501).allMatch(each -> each.item().isEmpty());
    }
    assertThat(keys.get("old", 2).orElseThrow().text()).isEqualTo("before history");
    assertThat(keys.get("old", 1)).isEmpty();
    assertThat(keys.scan(Range.ALL.atRevision(6).reversed())).hasSize(2_501);
    assertThat(keys.size(Range.ALL.atRevision(7)).keys()).isZero();
    assertThatThrownBy(() -> keys.get("old", 8)).hasMessageContaining("The latest is 7");

    keys.compact(6);

    assertThatThrownBy(() -> keys.get("old", 5))
        .hasMessageContaining("The oldest that can be read is 6");
    assertThatThrownBy(() -> keys.compact(6)).hasMessageContaining("already begins at revision 6");
    assertThat(keys.size(Range.ALL.atRevision(6)).keys()).isEqualTo(2_501);
    keys.change(Settings.UNCHANGED.history(false));
    assertThat(ark.collections()).isEmpty();
  }

  @Test
  void theNumbersOfSettingsAndOfLeasesAreBounded() {
    set.found("a");
    ArkClient ark = set.client();
    Settings strong = Settings.UNCHANGED.writeConcern("majority");
    IntStream.range(0, 1_000).forEach(i -> ark.collection("c" + i).change(strong));
    ark.collection("plain").put("k", "v");
    for (int from = 1; from <= 100_000; from += 1_000) {
      var batch = new Batch();
      IntStream.range(from, from + 1_000).forEach(id -> batch.grant(id, Duration.ofHours(1)));
      ark.write(batch);
    }

    assertThatThrownBy(() -> ark.collection("plain").change(strong))
        .hasMessageContaining("1000 collections have settings");
    assertThatThrownBy(() -> ark.leases().grant(Duration.ofHours(1)))
        .hasMessageContaining("100000 leases");
    assertThat(ark.collections()).hasSize(1_001);
    assertThat(ark.leases().list()).hasSize(100_000);
    ark.collection("c7").change(Settings.UNCHANGED.writeConcern(""));
    ark.collection("plain").change(strong);
    ark.leases().revoke(7);
    assertThat(ark.leases().grant(Duration.ofHours(1))).isPositive();
  }

  @Test
  void noClientWeakensTheConcernThatACollectionNames() {
    MemberProcess far = set.add("c").tag("dataCenter", "far");
    set.found(
        List.of(
            set.add("a").tag("dataCenter", "near").priority(2),
            set.add("b").tag("dataCenter", "near"),
            far),
        NamedWriteConcern.newBuilder().setName("two-sites").putTags("dataCenter", 2).build());
    ArkClient ark = set.client();
    ArkCollection orders = ark.collection("orders");
    assertThatThrownBy(() -> orders.change(Settings.UNCHANGED.writeConcern("two-sights")))
        .hasMessageContaining("two-sites");
    orders.change(Settings.UNCHANGED.writeConcern("two-sites"));
    orders.with(o -> o.writeConcern("1")).put("1", "paid");

    assertThat(set.cli().run("write-concern", "remove", "two-sites").failed(1))
        .contains("\"orders\" requires", "Nothing changed");
    ark.collection("everywhere").change(Settings.UNCHANGED.writeConcern("3"));
    assertThat(set.cli().run("member", "remove", "b").failed(1))
        .contains("\"everywhere\" requires");

    far.kill();

    ark.collection("other").put("k", "v");
    for (String concern : List.of("0", "majority")) {
      Options brief = Options.DEFAULT.writeConcern(concern).timeout(Duration.ofSeconds(1));
      assertThatThrownBy(
              () -> ark.write(new Batch().put("other", "k", "").put("orders", "2", ""), brief))
          .isInstanceOf(OutcomeUnknownException.class)
          .hasMessageContaining("two-sites");
    }
  }
}
