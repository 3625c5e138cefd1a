package dev.arkdb.testkit;

import java.io.IOException;
import java.net.Socket;
import java.util.Arrays;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * A slow link behind one queue that all connections share, first come, first served, as in a
 * router.
 */
final class Bottleneck {
  private static final int PACKET = 1_500;

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Packet(byte[] bytes, Socket to) {}

  private final long bitsPerSecond;
  private final BlockingQueue<Packet> queue;

  Bottleneck(long bitsPerSecond, int queueBytes) {
    this.bitsPerSecond = bitsPerSecond;
    queue = new ArrayBlockingQueue<>(queueBytes / PACKET, true);
  }

  void carry(byte[] bytes, Socket to) throws InterruptedException {
    for (int from = 0; from < bytes.length; from += PACKET) {
      queue.put(
          new Packet(Arrays.copyOfRange(bytes, from, Math.min(bytes.length, from + PACKET)), to));
    }
  }

  /** Runs until its thread is interrupted. */
  boolean transmit() throws InterruptedException {
    for (long freeAt = System.nanoTime(); ; ) {
      Packet packet = queue.take();
      // Oversleeping is made up for, but an idle link saves nothing up.
      freeAt = Math.max(freeAt, System.nanoTime() - 5_000_000);
      freeAt += packet.bytes().length * 8_000_000_000L / bitsPerSecond;
      TimeUnit.NANOSECONDS.sleep(freeAt - System.nanoTime());
      try {
        packet.to().getOutputStream().write(packet.bytes());
      } catch (IOException closed) {
        // Only that connection has ended.
      }
    }
  }
}
