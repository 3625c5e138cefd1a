package dev.arkdb.cli.startup;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import java.security.SecureRandom;

/** Loads gRPC on another core while the main thread reads the command's arguments. */
public final class HeadStart extends Thread {
  private static final HeadStart THREAD = new HeadStart();

  private HeadStart() {
    super("ark-head-start");
    setDaemon(true);
  }

  /** The launcher asks for it where a command is sure to call a set. */
  public static void beginIfAsked() {
    if (Boolean.getBoolean("ark.headStart")) {
      THREAD.start();
    }
  }

  /** Two threads that initialise Netty's classes in different orders could wait for each other. */
  public static void finish() {
    Uninterruptibles.joinUninterruptibly(THREAD);
  }

  @Override
  public void run() {
    // A channel connects at its first call, so this one never does.
    Channels.open(new Address("127.0.0.1", 1), null).shutdownNow();
    var unused = new SecureRandom().nextLong();
  }
}
