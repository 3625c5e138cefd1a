package dev.arkdb.e2e.process;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Connection;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class OverloadTest {
  private static final int CLIENTS = 1_000;
  private static final int LARGEST_VALUE = (1 << 20) + (64 << 10);
  private static final int STORM_SECONDS = Integer.getInteger("ark.overload.seconds", 20);

  @RegisterExtension final LocalSet set = new LocalSet();

  /** One thread drives every connection: a thousand would take the cores from the members. */
  private final EventLoop loop = Channels.newEventLoop("clients");

  @AfterEach
  void stop() {
    loop.parent().shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly();
  }

  @Test
  void aThousandClientsWithTheLargestValuesGetBackPressureAndCauseNoElection() {
    assertBackPressure(set.found("a", "b", "c"));
  }

  @Test
  void soTheyDoWhenCheckpointsTakeLongerThanTheElectionTimeout() throws Exception {
    var disk = new FaultyDisk(set.scratch());
    List<MemberProcess> members = Stream.of("a", "b", "c").map(set::add).map(disk::under).toList();
    set.found(members);
    disk.begin(FaultyDisk.Fault.SLOW);
    assertBackPressure(members);
  }

  private void assertBackPressure(List<MemberProcess> members) {
    long term = set.status().getTerm();
    List<Connection> clients =
        IntStream.range(0, CLIENTS)
            .mapToObj(i -> connect(members.get(i % members.size())))
            .toList();
    byte[] random = new byte[LARGEST_VALUE];
    new Random(1).nextBytes(random);
    ByteString value = ByteString.copyFrom(random);

    List<CompletableFuture<String>> writes =
        IntStream.range(0, CLIENTS).mapToObj(i -> put(clients.get(i), "key-" + i, value)).toList();
    Map<String, Long> outcomes =
        writes.stream()
            .collect(
                Collectors.groupingBy(
                    CompletableFuture::join, TreeMap::new, Collectors.counting()));
    clients.forEach(Connection::close);

    System.out.printf("Outcomes after at most %d s: %s%n", STORM_SECONDS, outcomes);
    assertThat(set.running()).isEqualTo(members);
    assertThat(set.awaitHealthy().getTerm()).isEqualTo(term);
    assertThat(outcomes).containsKey("written");
    assertThat(outcomes.keySet())
        .isSubsetOf("written", "OVERLOADED", "OUTCOME_UNKNOWN", "UNAVAILABLE");
    ArkCollection reader = set.client().collection("large");
    for (int i = 0; i < CLIENTS; i++) {
      String outcome = writes.get(i).join();
      if (!outcome.equals("OUTCOME_UNKNOWN")) {
        assertThat(reader.get("key-" + i).filter(item -> item.value().equals(value)).isPresent())
            .as("key %d, %s, is there", i, outcome)
            .isEqualTo(outcome.equals("written"));
      }
    }
  }

  private Connection connect(MemberProcess member) {
    Connection connection = Connection.open(Address.parse(member.address()), null, loop);
    Call status = Call.newBuilder().setStatus(StatusRequest.newBuilder().setLocal(true)).build();
    assertThat(connection.call(status).join().getFailure().getMessage()).isEmpty();
    return connection;
  }

  private static CompletableFuture<String> put(Connection client, String key, ByteString value) {
    var call = Call.newBuilder().setTimeoutMillis(STORM_SECONDS * 1_000);
    call.getWriteBuilder()
        .addOperationsBuilder()
        .setCollection("large")
        .setKey(ByteString.copyFromUtf8(key))
        .setPut(value);
    return client
        .call(call.build())
        .thenApply(
            answer -> answer.hasFailure() ? answer.getFailure().getCode().name() : "written");
  }
}
