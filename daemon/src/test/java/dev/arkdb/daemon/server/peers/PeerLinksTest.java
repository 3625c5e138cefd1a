package dev.arkdb.daemon.server.peers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.simulation.SettledSet;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PeerLinksTest {
  private final SettledSet set = new SettledSet();
  private final String primary = set.primaryAddress();
  private final ProtocolThread thread = new ProtocolThread();
  private final PeerLinks links =
      new PeerLinks(thread, null, Duration.ofSeconds(1), new Metrics(""), set.secondary());

  @AfterEach
  void stop() {
    thread.shutDown();
  }

  @Test
  void theLastMessagesOfADeadPrimaryKeepItAliveOnlyUntilItsStreamEnds() {
    onThread(() -> links.dial(primary));
    assertThat(set.secondary().primaryAddress()).as("once the link to it has broken").isNull();
    set.hearPrimary();

    onThread(() -> links.lost(primary));

    assertThat(set.secondary().primaryAddress()).isNull();
  }

  @Test
  void aStreamThatEndsIsNoNewsUnlessTheLinkToItsSenderHasBroken() {
    onThread(() -> links.lost(primary));

    assertThat(set.secondary().primaryAddress()).isEqualTo(primary);
  }

  /** Also waits for the events that the action has queued. */
  private void onThread(Runnable action) {
    thread.loop().submit(action).syncUninterruptibly();
    thread.loop().submit(() -> {}).syncUninterruptibly();
  }
}
