package dev.arkdb.e2e.etcd;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.e2e.process.LocalSet;
import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.Election;
import io.etcd.jetcd.Watch;
import io.etcd.jetcd.election.CampaignResponse;
import io.etcd.jetcd.election.LeaderResponse;
import io.etcd.jetcd.election.NoLeaderException;
import io.etcd.jetcd.election.NotLeaderException;
import io.etcd.jetcd.lock.LockResponse;
import io.etcd.jetcd.op.Cmp;
import io.etcd.jetcd.op.CmpTarget;
import io.etcd.jetcd.op.Op;
import io.etcd.jetcd.options.GetOption;
import io.etcd.jetcd.options.PutOption;
import io.etcd.jetcd.options.WatchOption;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** etcd's Java client, which leaves locks and elections to the server. */
@Timeout(180)
class JetcdTest {
  @RegisterExtension final LocalSet set = new LocalSet();
  private final BlockingQueue<String> heard = new LinkedBlockingQueue<>();

  private static ByteSequence bytes(String text) {
    return ByteSequence.from(text, UTF_8);
  }

  @Test
  void keysWatchesLeasesLocksAndElectionsWorkThroughASecondary() throws Exception {
    set.found("a", "b");
    try (Client client =
        Client.builder().endpoints("http://" + set.secondaries().get(0).address()).build()) {
      keys(client);
      locks(client);
      elections(client);
      revisionsOfThePrimary(client);
    }
  }

  /** The secondary hears of a commit some milliseconds after the client. */
  private void revisionsOfThePrimary(Client secondary) throws Exception {
    try (Client primary = Client.builder().endpoints("http://" + set.primary().address()).build()) {
      for (int round = 0; round < 100; round++) {
        ByteSequence key = bytes("fresh");
        ByteSequence value = bytes("value " + round);
        long revision = primary.getKVClient().put(key, value).get().getHeader().getRevision();
        GetOption there = GetOption.builder().withSerializable(true).withRevision(revision).build();
        var keys = secondary.getKVClient();
        var found =
            round % 2 == 0
                ? keys.get(key, there).get()
                : keys.txn().Then(Op.get(key, there)).commit().get().getGetResponses().get(0);
        assertThat(found.getKvs().get(0).getValue()).isEqualTo(value);
      }
    }
  }

  private void keys(Client client) throws Exception {
    var listener =
        Watch.listener(
            response ->
                response
                    .getEvents()
                    .forEach(
                        event ->
                            heard.add(event.getEventType() + " " + event.getKeyValue().getKey())));
    Watch.Watcher watcher =
        client
            .getWatchClient()
            .watch(
                bytes("k"), WatchOption.builder().isPrefix(true).withRevision(1).build(), listener);
    long lease = client.getLeaseClient().grant(2).get().getID();
    client
        .getKVClient()
        .put(bytes("k1"), bytes("1"), PutOption.builder().withLeaseId(lease).build())
        .get();
    var txn =
        client.getKVClient().txn().If(new Cmp(bytes("k2"), Cmp.Op.EQUAL, CmpTarget.version(0)));
    assertThat(
            txn.Then(Op.put(bytes("k2"), bytes("2"), PutOption.DEFAULT))
                .commit()
                .get()
                .isSucceeded())
        .isTrue();

    assertThat(List.of(heard.take(), heard.take(), heard.take()))
        .containsExactlyInAnyOrder("PUT k1", "PUT k2", "DELETE k1");
    assertThat(set.client().collection("etcd").get("k2").orElseThrow().text()).isEqualTo("2");
    watcher.close();
  }

  private static void locks(Client client) throws Exception {
    long first = client.getLeaseClient().grant(600).get().getID();
    long second = client.getLeaseClient().grant(600).get().getID();
    long third = client.getLeaseClient().grant(600).get().getID();
    LockResponse held = client.getLockClient().lock(bytes("l"), first).get();
    assertThat(client.getLockClient().lock(bytes("l"), first).get().getKey())
        .isEqualTo(held.getKey());
    CompletableFuture<LockResponse> expired = client.getLockClient().lock(bytes("l"), second);
    awaitLine(client, 2);
    CompletableFuture<LockResponse> next = client.getLockClient().lock(bytes("l"), third);
    awaitLine(client, 3);
    client.getLeaseClient().revoke(second).get();
    assertThat(next).isNotDone();

    client.getLockClient().unlock(held.getKey()).get();

    assertThat(next.get().getKey()).isEqualTo(bytes("l/" + Long.toHexString(third)));
    assertThatThrownBy(expired::get).hasMessageContaining("session is expired");
    assertThatThrownBy(client.getLockClient().lock(bytes("l"), second)::get)
        .hasMessageContaining("lease not found");
  }

  private static void awaitLine(Client client, long length) {
    LocalSet.eventually("a waiter")
        .until(
            () ->
                client
                        .getKVClient()
                        .get(bytes("l/"), GetOption.builder().isPrefix(true).build())
                        .get()
                        .getCount()
                    == length);
  }

  private void elections(Client client) throws Exception {
    Election election = client.getElectionClient();
    assertThatThrownBy(election.leader(bytes("e"))::get)
        .hasCauseInstanceOf(NoLeaderException.class);
    long lease = client.getLeaseClient().grant(600).get().getID();
    CampaignResponse won = election.campaign(bytes("e"), lease, bytes("one")).get();
    election.observe(
        bytes("e"),
        new Election.Listener() {
          @Override
          public void onNext(LeaderResponse response) {
            heard.add(response.getKv().getValue().toString());
          }

          @Override
          public void onError(Throwable error) {
            heard.add(error.toString());
          }

          @Override
          public void onCompleted() {
            heard.add("the end");
          }
        });
    assertThat(heard.take()).isEqualTo("one");
    CompletableFuture<CampaignResponse> rival =
        election.campaign(
            bytes("e"), client.getLeaseClient().grant(600).get().getID(), bytes("rival"));
    election.proclaim(won.getLeader(), bytes("two")).get();
    election.proclaim(won.getLeader(), bytes("three")).get();
    assertThat(rival).isNotDone();
    election.resign(won.getLeader()).get();

    rival.get();
    assertThat(List.of(heard.take(), heard.take(), heard.take()))
        .containsExactly("two", "three", "rival");
    assertThat(election.leader(bytes("e")).get().getKv().getValue()).isEqualTo(bytes("rival"));
    assertThatThrownBy(election.proclaim(won.getLeader(), bytes("late"))::get)
        .hasCauseInstanceOf(NotLeaderException.class);
  }
}
