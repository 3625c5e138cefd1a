package dev.arkdb.e2e.etcd;

import static dev.arkdb.e2e.etcd.EtcdCalls.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.etcd.wire.Event;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("etcd")
class EtcdFailoverTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void aClientOfASurvivorSeesNoErrorAndNoWriteTwice() throws Exception {
    MemberProcess survivor = set.add("c").priority(0);
    set.found(List.of(set.add("a"), set.add("b"), survivor));
    try (var etcd = new EtcdCalls(survivor.address())) {
      EtcdCalls.Watching watch = etcd.watch(true);
      watch.create(WatchCreateRequest.newBuilder().setKey(text("k")));
      watch.next();
      var written = new AtomicLong();
      var going = new AtomicBoolean(true);
      Runnable write =
          () -> {
            while (going.get()) {
              etcd.put("k", "");
              written.incrementAndGet();
            }
          };
      var writers =
          CompletableFuture.allOf(
              Stream.generate(
                      () -> CompletableFuture.runAsync(write, task -> new Thread(task).start()))
                  .limit(8)
                  .toArray(CompletableFuture<?>[]::new));
      try {
        for (String fault : List.of("kill", "freeze", "terminate", "kill")) {
          inject(fault, survivor, written, writers);
        }
      } finally {
        going.set(false);
      }
      writers.get();

      assertThat(etcd.get("k").getKvs(0).getVersion()).isEqualTo(written.get());
      for (long version = 1; version <= written.get(); ) {
        for (Event event : watch.next().getEventsList()) {
          assertThat(event.getKv().getVersion()).isEqualTo(version++);
        }
      }

      set.running().stream()
          .filter(member -> !member.equals(survivor))
          .forEach(MemberProcess::kill);
      assertThat(watch.ended.get(90, TimeUnit.SECONDS).getDescription())
          .isEqualTo("etcdserver: no leader");
      RangeRequest read = RangeRequest.newBuilder().setKey(text("k")).build();
      assertThatThrownBy(() -> etcd.kv().withInterceptors(EtcdCalls.leader(true)).range(read))
          .hasMessage("UNAVAILABLE: etcdserver: no leader");
      assertThat(etcd.kv().range(read.toBuilder().setSerializable(true).build()).getCount())
          .isOne();
      assertThatThrownBy(() -> etcd.put("k", ""))
          .hasMessage("UNAVAILABLE: etcdserver: request timed out");
    }
  }

  private void inject(
      String fault, MemberProcess survivor, AtomicLong written, CompletableFuture<Void> writers) {
    set.awaitHealthy();
    MemberProcess primary =
        LocalSet.eventually("a primary of higher priority")
            .until(set::primary, member -> !member.equals(survivor));
    switch (fault) {
      case "kill" -> primary.kill();
      case "freeze" -> primary.freeze();
      default -> primary.terminate();
    }
    long before = written.get();
    LocalSet.eventually("writes after " + fault)
        .failFast(() -> assertThat(writers).isNotDone())
        .until(() -> written.get() > before + 100);
    if (fault.equals("freeze")) {
      primary.thaw();
    } else {
      primary.start();
    }
  }
}
