package dev.arkdb.e2e.data;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Lock;
import dev.arkdb.client.Options;
import dev.arkdb.client.OutcomeUnknownException;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A call that gives up leaves no lease behind, which would keep a lock for its time to live. */
@Tag("slow")
class InterruptedLockTest {
  private static final Duration LONG = Duration.ofHours(1);

  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void anInterruptLeavesNothingBehindEvenIfTheClientIsClosedNext() throws Exception {
    set.found("a");
    ArkClient observer = set.client();
    List<Consumer<ArkClient>> calls =
        List.of(
            ark -> ark.lock("job", LONG),
            ark -> ark.tryLock("job", LONG, LONG),
            ark -> ark.election("job").campaign("me", LONG),
            ark -> ark.leases().hold(LONG),
            ark -> ark.leases().grant(LONG));
    for (Consumer<ArkClient> call : calls) {
      try (ArkClient ark = set.client()) {
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> call.accept(ark)).hasMessageContaining("interrupted");
        assertThat(Thread.interrupted()).isTrue();
        // This write follows the grant, so that the grant is not merely late.
        ark.collection("c").put("k", "v");
      }
      assertThat(observer.leases().list()).isEmpty();
    }

    try (ArkClient ark = set.client();
        Lock held = ark.lock("job", LONG)) {
      var waiting = new FutureTask<>(() -> ark.lock(held.name(), LONG));
      var waiter = new Thread(waiting);
      waiter.start();
      eventually("the waiter to queue").until(() -> observer.leases().list().size() == 2);
      waiter.interrupt();
      assertThatThrownBy(waiting::get).hasCauseInstanceOf(ArkException.class);
      Thread.currentThread().interrupt();
    }
    assertThat(Thread.interrupted()).isTrue();
    assertThat(observer.leases().list()).isEmpty();
  }

  @Test
  void aTimeoutLeavesNothingBehindOnceTheSetAnswersAgain() throws Exception {
    MemberProcess member = set.found("a").get(0);
    ArkClient observer = set.client();
    Options hasty = Options.DEFAULT.timeout(Duration.ofSeconds(1));
    try (ArkClient ark = ArkClient.builder(member.address()).options(hasty).build()) {
      long last = observer.lock("warm", LONG).token();
      eventually("a connection").ignoreExceptions().until(() -> ark.status() != null);
      Lock held = ark.lock("held", LONG);

      member.freeze();
      assertThatThrownBy(() -> ark.lock("job", LONG)).isInstanceOf(OutcomeUnknownException.class);
      assertThatThrownBy(held::close).isInstanceOf(ArkException.class);
      member.thaw();

      for (String name : List.of("held", "job")) {
        assertThat(observer.tryLock(name, LONG, Duration.ofSeconds(60)).orElseThrow().token())
            .isGreaterThan(last);
      }
    }
  }

  @Test
  void aHolderHearsOfARevocationLongBeforeItsNextRenewalAndMayCloseInTheCallback()
      throws Exception {
    set.found("a");
    ArkClient ark = set.client();
    Lock lock = ark.lock("job", LONG);
    var closed = lock.lost().thenRun(lock::close);

    set.client().leases().revoke(lock.lease().id());

    closed.get(60, SECONDS);
    assertThat(lock.lease().timeLeft()).isZero();
  }
}
