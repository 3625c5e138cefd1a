package dev.arkdb.e2e.overload;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Change;
import dev.arkdb.client.Options;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import io.grpc.ManagedChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Very many watchers, and watchers that do not read. The benchmark measures what they cost. */
@Tag("release")
class WatchLoadTest {
  private static final int LIMIT = 10_000;

  @RegisterExtension final LocalSet set = new LocalSet();
  @RegisterExtension final Siege siege = new Siege(set);

  @BeforeEach
  void found() {
    set.found("a", "b", "c");
  }

  @Test
  void oneClientHoldsTenThousandWatchesThroughAFailover() throws Exception {
    ArkCollection writer = set.client().collection("watched");
    var watches = new ArrayList<Watch>();
    siege.withstand(
        () -> {
          watches.addAll(open(set.client().collection("watched"), LIMIT, i -> i + "/"));
          eventually("the watches to be counted")
              .until(() -> set.primary().metric("ark_watches", "") > 0);
          assertEachSeesItsOwnChange(watches, "first");
        });

    set.primary().kill();
    writer.put("unwatched", "");

    assertEachSeesItsOwnChange(watches, "second");
    watches.forEach(Watch::close);
    for (MemberProcess member : set.running()) {
      eventually("the watches to be closed").until(() -> member.metric("ark_watches", "") == 0);
    }
  }

  @Test
  void aRefusalNamesTheLimit() {
    MemberProcess member = set.primary();
    ArkCollection first = set.clientOf(member).collection("quiet");
    ArkCollection second = set.clientOf(member).collection("quiet");
    UnaryOperator<Options> briefly = options -> options.timeout(Duration.ofSeconds(2));

    List<Watch> watches = open(first, LIMIT, i -> i + "/");
    assertThatThrownBy(() -> first.with(briefly).watch(""))
        .hasMessageContaining("connection already has 10000 watches");
    open(second, 2_000, i -> i + "/");
    assertThatThrownBy(() -> second.with(briefly).watch(""))
        .hasMessageContaining("member already has 12000 watches");

    watches.get(0).close();
    assertThat(second.watch("").next().changes()).isEmpty();
  }

  @Test
  void plainGrpcHoldsThemAllOnOneChannelAndStillMakesCalls() throws Exception {
    ManagedChannel channel = siege.channel(set.primary());
    var begun = ConcurrentHashMap.<Integer>newKeySet();
    var changed = ConcurrentHashMap.<Integer>newKeySet();
    siege.withstand(
        () -> {
          for (int i = 0; i < LIMIT; i++) {
            int watcher = i;
            Siege.watch(
                channel,
                i % 2 == 0 ? "all" : "quiet",
                Integer.MAX_VALUE,
                response -> (response.getChangesCount() == 0 ? begun : changed).add(watcher));
          }
          eventually("every watch to begin").until(() -> begun.size() == LIMIT);
          KeyValueGrpc.newBlockingStub(channel)
              .put(
                  PutRequest.newBuilder()
                      .setCollection("all")
                      .setKey(copyFromUtf8("k"))
                      .setValue(Values.of(20_000))
                      .build());
          eventually("the change to reach all").until(() -> changed.size() == LIMIT / 2);
        });
    assertThat(changed).allMatch(watcher -> watcher % 2 == 0);
  }

  @Test
  void unreadWatchesOfLargeValuesHoldNobodyBack() throws Exception {
    ArkCollection large = set.client().collection("large");
    ByteString value = Values.of(1_000_000);
    siege.withstand(
        () -> {
          List<Watch> unread = open(set.clientOf(set.primary()).collection("large"), 90, i -> "");
          for (int client = 0; client < 3; client++) {
            ManagedChannel channel = siege.channel(set.primary());
            IntStream.range(0, 90).forEach(i -> Siege.watch(channel, "large", 1, response -> {}));
          }
          Watch read = large.watch("");
          var written = new ArrayList<Version>();
          for (int i = 0; i < 20; i++) {
            written.add(large.put(copyFromUtf8("k"), value));
            var get =
                GetRequest.newBuilder().setCollection("large").setKey(copyFromUtf8("k")).build();
            // Plain gRPC, which would not hide a refusal by trying again.
            assertThat(
                    KeyValueGrpc.newBlockingStub(siege.channel(set.primary()))
                        .get(get)
                        .getItem()
                        .getValue())
                .isEqualTo(value);
          }
          assertThat(versions(read, 20)).isEqualTo(written);
          assertThat(versions(unread.get(89), 20)).isEqualTo(written);
        });
  }

  private void assertEachSeesItsOwnChange(List<Watch> watches, String name) {
    ArkClient writer = set.client();
    for (int from = 0; from < watches.size(); from += 1_000) {
      var batch = new Batch();
      IntStream.range(from, from + 1_000).forEach(i -> batch.put("watched", i + "/" + name, ""));
      writer.write(batch);
    }
    List<CompletableFuture<List<Change>>> seen =
        watches.stream().map(WatchLoadTest::nextChanges).toList();
    for (int i = 0; i < watches.size(); i++) {
      assertThat(seen.get(i).orTimeout(LocalSet.PATIENCE.toSeconds(), SECONDS).join())
          .extracting(Change::keyText)
          .containsExactly(i + "/" + name);
    }
  }

  private static CompletableFuture<List<Change>> nextChanges(Watch watch) {
    return watch
        .nextAsync()
        .thenCompose(
            next ->
                next.changes().isEmpty()
                    ? nextChanges(watch)
                    : CompletableFuture.completedFuture(next.changes()));
  }

  private static List<Version> versions(Watch watch, int count) {
    return Stream.generate(watch::next)
        .limit(count + 60)
        .flatMap(next -> next.changes().stream())
        .limit(count)
        .map(Change::version)
        .toList();
  }

  private static List<Watch> open(ArkCollection collection, int count, IntFunction<String> prefix) {
    return IntStream.range(0, count)
        .mapToObj(i -> collection.async().watch(prefix.apply(i)))
        .toList()
        .stream()
        .map(CompletableFuture::join)
        .toList();
  }
}
