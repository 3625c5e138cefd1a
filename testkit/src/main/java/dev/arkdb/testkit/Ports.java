package dev.arkdb.testkit;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

/** Finds free ports below the range of outgoing connections, so that a restart can bind again. */
public final class Ports {
  private static final int FIRST = 10_000;
  private static final int LAST = 32_000;

  private static int next = ThreadLocalRandom.current().nextInt(FIRST, LAST);

  private Ports() {}

  /** The first of this many consecutive ports that nothing on loopback listens at. */
  public static synchronized int free(int count) {
    for (int tries = 0; tries < 1_000; tries++) {
      int first = next + count > LAST ? FIRST : next;
      next = first + count;
      if (IntStream.range(first, next).allMatch(Ports::isFree)) {
        return first;
      }
    }
    throw new IllegalStateException("There are no " + count + " free ports in a row.");
  }

  private static boolean isFree(int port) {
    try (var socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return socket.isBound();
    } catch (IOException inUse) {
      return false;
    }
  }
}
