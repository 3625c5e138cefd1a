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

  Step tick(boolean connected, long bytesInFlight) {
    if (heard) {
      heard = false;
      silentMillis = 0;
    }
    silentMillis += TICK_MILLIS;
    long limit =
        connected ? SILENCE_MILLIS + bytesInFlight / SLOW_LINK_BYTES_PER_MILLI : CONNECT_MILLIS;
    if (silentMillis > limit) {
      return Step.GIVE_UP;
    }
    return connected && silentMillis == PING_AFTER_MILLIS ? Step.PING : Step.WAIT;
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
