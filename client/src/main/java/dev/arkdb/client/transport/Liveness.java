package dev.arkdb.client.transport;

import io.grpc.ClientStreamTracer;
import io.grpc.Metadata;

/**
 * Decides when to ping a member, and when it has been silent for too long. It counts ticks rather
 * than time, so that a pause of this process is not blamed on the member.
 */
final class Liveness extends ClientStreamTracer.Factory {
  static final long TICK_MILLIS = 50;

  private static final long PING_AFTER_MILLIS = 200;

  /** A busy stream is pinged too, because only the answer to a ping names new members. */
  private static final long PING_EVERY_MILLIS = 1_000;

  private static final long SILENCE_MILLIS = 1_200;
  private static final long CONNECT_MILLIS = 5_000;

  /** A ping queues behind what was sent before it, on a link that may be this slow. */
  private static final long SLOW_LINK_BYTES_PER_MILLI = 500;

  enum Step {
    WAIT,
    PING,
    GIVE_UP
  }

  private volatile boolean heard;
  private long silentMillis;
  private long sincePingMillis;

  /**
   * Called every {@link #TICK_MILLIS}.
   *
   * @param expecting whether a call or a ping is without an answer
   */
  Step tick(boolean connected, boolean expecting, long bytesInFlight) {
    if (heard) {
      heard = false;
      silentMillis = 0;
    }
    silentMillis = expecting || !connected ? silentMillis + TICK_MILLIS : 0;
    sincePingMillis += TICK_MILLIS;
    long limit =
        connected ? SILENCE_MILLIS + bytesInFlight / SLOW_LINK_BYTES_PER_MILLI : CONNECT_MILLIS;
    if (silentMillis > limit) {
      return Step.GIVE_UP;
    }
    if (connected && (silentMillis >= PING_AFTER_MILLIS || sincePingMillis >= PING_EVERY_MILLIS)) {
      sincePingMillis = 0;
      return Step.PING;
    }
    return Step.WAIT;
  }

  /** Whether an answer has been due for at least one whole tick. */
  boolean isQuiet() {
    return !heard && silentMillis > TICK_MILLIS;
  }

  /** Part of a long answer is a sign of life too. */
  @Override
  public ClientStreamTracer newClientStreamTracer(
      ClientStreamTracer.StreamInfo info, Metadata headers) {
    return new ClientStreamTracer() {
      @Override
      public void inboundWireSize(long bytes) {
        if (bytes > 0) {
          heard = true;
        }
      }

      @Override
      public void inboundMessage(int sequence) {
        heard = true;
      }
    };
  }
}
