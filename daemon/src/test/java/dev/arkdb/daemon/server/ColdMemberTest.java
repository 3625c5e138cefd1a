package dev.arkdb.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.FoundRequest;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Range;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import io.grpc.ManagedChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A member that has just restarted, so that every row and entry has to come from its files. */
@Timeout(120)
class ColdMemberTest {
  private static final int KEYS = 3000;

  @Test
  void writesThatReadRowsAndAWatchOfOldEntriesAreAllServed(@TempDir Path directory)
      throws Exception {
    Address address = ServerTest.freeAddress();
    var options =
        new ServerOptions(
            directory,
            address,
            address,
            null,
            null,
            Duration.ofMillis(500),
            64 << 20,
            true,
            false,
            "",
            false);
    Version first;
    Server warm = Server.start(options);
    try (warm;
        ArkClient ark = ArkClient.connect(address.toString())) {
      found(address);
      first = ark.collection("other").put("k", "v");
      writeEach(
          ark,
          key -> new Batch().put("c", "n" + key, "" + key).put("c", "x" + key, "x".repeat(500)));
    }

    Server cold = Server.start(options);
    try (cold;
        ArkClient ark = ArkClient.connect(address.toString())) {
      writeEach(ark, key -> new Batch().increment("c", "n" + key, 1).delete("c", "x" + key));

      ArkCollection rows = ark.collection("c");
      assertThat(rows.scan(Range.ALL))
          .hasSize(KEYS)
          .allMatch(
              item -> item.key().toStringUtf8().equals("n" + (Long.parseLong(item.text()) - 1)));
      try (Watch watch = rows.with(o -> o.after(first)).watch("x")) {
        var deleted = new ArrayList<Boolean>();
        while (deleted.size() < 2 * KEYS) {
          watch.next().changes().forEach(change -> deleted.add(change.value().isEmpty()));
        }
        assertThat(deleted).isSorted().filteredOn(Boolean.TRUE::equals).hasSize(KEYS);
      }
    }
  }

  private static void writeEach(ArkClient ark, IntFunction<Batch> batch) {
    IntStream.range(0, KEYS)
        .mapToObj(key -> ark.writeAsync(batch.apply(key)))
        .toList()
        .forEach(CompletableFuture::join);
  }

  private static void found(Address address) {
    ManagedChannel channel = Channels.open(address, null);
    try {
      var admin = AdminGrpc.newBlockingStub(channel);
      Member self = admin.status(StatusRequest.getDefaultInstance()).getSelf().getMember();
      var members =
          Configuration.newBuilder().addMembers(self.toBuilder().setName("a").setVoting(true));
      assertThat(
              admin.found(FoundRequest.newBuilder().setConfiguration(members).build()).getSetId())
          .isNotEmpty();
    } finally {
      channel.shutdownNow();
    }
  }
}
