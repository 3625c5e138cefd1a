package dev.arkdb.client.routing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.api.v1.Answers;
import dev.arkdb.client.transport.Address;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class LinkTest {
  private final Link link = new Link(new Address("127.0.0.1", 1), true);

  @Test
  void theLossOfAMemberIsFreshNewsForAMomentOnly() {
    link.heard(Answers.newBuilder().setSetId("orders").setIsPrimary(true).build());
    long before = System.nanoTime();
    link.ended("It hung up.");

    assertThat(link.isFirstHand(before)).isTrue();
    assertThat(link.isFirstHand(System.nanoTime() + TimeUnit.SECONDS.toNanos(1))).isFalse();
  }

  @Test
  void failingToConnectDoesNotHoldUpForwarding() {
    long before = System.nanoTime();
    link.ended("Nothing listens there.");

    assertThat(link.isFirstHand(before)).isFalse();
  }
}
