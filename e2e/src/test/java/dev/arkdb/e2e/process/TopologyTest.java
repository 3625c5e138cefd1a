package dev.arkdb.e2e.process;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.AsyncCollection;
import dev.arkdb.client.Version;
import dev.arkdb.testkit.Relay;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("release")
class TopologyTest {
  private static final String DIRECT = "127.0.0.1";
  private static final String RELAYED = "127.0.0.2";

  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void oneCopyOfTheLogCrossesToEachRemoteDataCenter() throws IOException {
    List<MemberProcess> members =
        Stream.of("a1", "a2", "a3", "b1", "b2", "b3", "c1", "c2", "c3")
            .map(
                name ->
                    set.add(name).tag("dataCenter", site(name)).flags("--election-timeout", "4s"))
            .toList();
    set.found(members);
    eventually("the chains to settle")
        .until(
            set::status,
            status ->
                status.getMembersList().stream()
                        .filter(
                            member ->
                                !member.getSyncSource().isEmpty()
                                    && !site(member.getSyncSource())
                                        .equals(site(member.getMember().getName())))
                        .count()
                    == 2);
    String home = site(set.primary().name());
    Map<String, Double> before = bytesEntering(members);

    // Keys and values alone count as the log, so all of the framing counts against the result.
    long log = 0;
    var random = new Random(1);
    AsyncCollection bulk = set.client().collection("bulk").async();
    for (int round = 0; round < 100; round++) {
      var writes = new ArrayList<CompletableFuture<Version>>();
      for (int i = 0; i < 100; i++) {
        byte[] value = new byte[1_024];
        random.nextBytes(value);
        ByteString key = ByteString.copyFromUtf8(round + "-" + i);
        writes.add(bulk.put(key, ByteString.copyFrom(value)));
        log += key.size() + value.length;
      }
      writes.forEach(CompletableFuture::join);
    }
    set.assertEqualData("bulk");

    var copies = new TreeMap<String, Double>();
    for (Map.Entry<String, Double> site : bytesEntering(members).entrySet()) {
      copies.put(site.getKey(), (site.getValue() - before.get(site.getKey())) / log);
    }
    System.out.printf(
        "Copies of the log entering each data center (primary in %s): %s%n", home, copies);
    assertThat(copies.values().stream().mapToDouble(Double::doubleValue).sum() / 2)
        .as("per remote data center, in all directions")
        .isBetween(1.0, 1.3);
  }

  @Test
  void aSecondaryCutOffFromThePrimaryAloneStaysCurrentAndCausesNoElection() throws Exception {
    MemberProcess a = resolving("a", "b").priority(2);
    MemberProcess b = resolving("b", "a");
    MemberProcess c = resolving("c", "");
    try (var toA = new Relay(RELAYED, a.port());
        var toB = new Relay(RELAYED, b.port())) {
      set.found(List.of(a, b, c));
      long term =
          eventually("b to pull from a")
              .until(
                  set::awaitHealthy,
                  status -> status.getPrimary().equals("a") && sourceOf(b).equals("a"))
              .getTerm();
      assertThat(toA.bytesPassed() + toB.bytesPassed()).isPositive();

      try (var writers = new Writers(set.clientOf(a), 2)) {
        toA.cut();
        toB.cut();
        eventually("b to pull from c").until(() -> sourceOf(b).equals("c"));
        ArkCollection onAllThree =
            set.clientOf(a).collection("all").with(options -> options.writeConcern("3"));
        eventually("ten election timeouts of calm")
            .during(Duration.ofSeconds(10))
            .untilAsserted(
                () -> {
                  Version written = onAllThree.put("key", "value");
                  assertThat(Version.of(b.view().orElseThrow().getSelf().getLastGtid()))
                      .isGreaterThanOrEqualTo(written);
                });
        writers.assertNothingLost();
      }

      assertThat(set.running())
          .allSatisfy(member -> assertThat(member.view().orElseThrow().getTerm()).isEqualTo(term));
      set.assertEqualData(Writers.COLLECTION);
    }
  }

  /** A member with a hosts file of its own, in which one peer is behind a relay. */
  private MemberProcess resolving(String name, String relayed) throws IOException {
    Path hosts = set.scratch().resolve(name + ".hosts");
    Files.write(
        hosts,
        Stream.concat(
                Stream.of(DIRECT + " localhost"),
                Stream.of("a", "b", "c")
                    .map(peer -> (peer.equals(relayed) ? RELAYED : DIRECT) + " " + peer + ".test"))
            .toList());
    return set.add(name).advertise(name + ".test").javaOptions("-Djdk.net.hosts.file=" + hosts);
  }

  private static String sourceOf(MemberProcess member) {
    return member.view().map(view -> view.getSelf().getSyncSource()).orElse("");
  }

  private static String site(String member) {
    return member.substring(0, 1);
  }

  private static Map<String, Double> bytesEntering(List<MemberProcess> members) throws IOException {
    var bytes = new TreeMap<String, Double>();
    for (MemberProcess from : members) {
      for (MemberProcess to : members) {
        if (!site(from.name()).equals(site(to.name()))) {
          bytes.merge(
              site(to.name()),
              from.metric("ark_peer_sent_bytes_total", "peer=\"" + to.address() + "\""),
              Double::sum);
        }
      }
    }
    return bytes;
  }
}
