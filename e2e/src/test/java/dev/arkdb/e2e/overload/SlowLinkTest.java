package dev.arkdb.e2e.overload;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.testkit.Relay;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Members that reach each other only through relays of little bandwidth. */
@Tag("release")
class SlowLinkTest {
  private static final String RELAYED = "127.0.0.2";
  private static final int MEGABIT = 1_000_000;
  private static final int DEEP_QUEUE = 8 << 20;
  private static final int SHORT_QUEUE = 16 << 10;
  private static final ByteString KEY = copyFromUtf8("k");
  private static final ByteString VALUE = Values.of(1 << 20);

  @RegisterExtension final LocalSet set = new LocalSet();
  @RegisterExtension final Siege siege = new Siege(set);

  private final Map<MemberProcess, Relay> relays = new LinkedHashMap<>();

  @BeforeEach
  void foundBehindRelays() throws IOException {
    for (String name : List.of("a", "b", "c")) {
      MemberProcess member = set.add(name).advertise(RELAYED).flags("--oplog-size", "8Mi");
      relays.put(member, new Relay(RELAYED, member.port()));
    }
    set.found(List.copyOf(relays.keySet()));
  }

  @AfterEach
  void closeRelays() throws IOException {
    for (Relay relay : relays.values()) {
      relay.close();
    }
  }

  @Test
  void largeValuesCrossFiveMegabitsOnceThoughTheQueuesAreDeep() throws Exception {
    relays.values().forEach(relay -> relay.limit(5 * MEGABIT, DEEP_QUEUE));
    Relay toSecondary = relays.get(set.secondaries().get(0));
    ArkCollection large = set.clientOf(set.primary()).collection("large");

    siege.withstand(
        1_000,
        () -> {
          long before = toSecondary.bytesPassed();
          Stream.generate(() -> large.async().put(KEY, VALUE))
              .limit(4)
              .toList()
              .forEach(CompletableFuture::join);
          large.with(options -> options.writeConcern("3")).put("fence", "");
          assertThat(toSecondary.bytesPassed() - before).isBetween(4L << 20, 5L << 20);
        });
  }

  @Test
  void oneMegabitCarriesTheLargestValueFromAClientOfASecondary() throws Exception {
    relays.values().forEach(relay -> relay.limit(MEGABIT, SHORT_QUEUE));
    long term = set.status().getTerm();

    set.clientOf(set.secondaries().get(0)).collection("large").put(KEY, Values.of(Values.LARGEST));

    assertThat(set.awaitHealthy().getTerm()).isEqualTo(term);
    assertThat(relays.get(set.primary()).bytesPassed()).isLessThan(3L << 19);
  }

  @Test
  void oneSlowMemberGetsPastALargeEntryAndCopiesASnapshot() throws Exception {
    MemberProcess slow = set.secondaries().get(0);
    relays.get(slow).limit(5 * MEGABIT, DEEP_QUEUE);
    ArkCollection large = set.clientOf(set.primary()).collection("large");

    siege.withstand(1_000, () -> large.with(options -> options.writeConcern("3")).put(KEY, VALUE));

    long term = set.status().getTerm();
    slow.kill();
    IntStream.range(0, 20).forEach(i -> large.put(KEY, VALUE));
    slow.start().awaitListening();
    large.with(options -> options.writeConcern("3")).put("fence", "");
    assertThat(slow.metric("ark_snapshots_installed_total", "")).isEqualTo(1);
    assertThat(set.status().getTerm()).isEqualTo(term);
  }
}
