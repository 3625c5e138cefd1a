package dev.arkdb.e2e.kubernetes;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Tls;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.UUID;

/**
 * Runs in a pod, from this one class file. It increments a counter until /tmp/stop exists. Java's
 * DNS cache is left as applications have it.
 */
public final class Load {
  static final String PROGRESS = "20 more";

  private Load() {}

  public static void main(String[] arguments) throws InterruptedException {
    Instant end = Instant.now().plus(Duration.ofMinutes(20));
    String key = UUID.randomUUID().toString();
    try (ArkClient client =
        ArkClient.builder(System.getenv("ARK_ENDPOINTS"))
            .tls(Tls.fromDirectory(Path.of(System.getenv("ARK_TLS_DIR"))))
            .build()) {
      ArkCollection counters =
          client.collection("load").with(options -> options.timeout(Duration.ofSeconds(60)));
      long confirmed = 0;
      long errors = 0;
      long slowest = 0;
      while (!Files.exists(Path.of("/tmp/stop")) && Instant.now().isBefore(end)) {
        long start = System.nanoTime();
        try {
          counters.increment(key, 1);
          slowest = confirmed == 0 ? 0 : Math.max(slowest, System.nanoTime() - start);
          if (++confirmed % 20 == 0) {
            System.out.println(PROGRESS);
          }
        } catch (ArkException e) {
          errors++;
          System.out.println(e);
        }
        Thread.sleep(25);
      }
      System.out.printf(
          "confirmed %d, stored %d, errors %d, slowest %d ms, DNS cache %s%n",
          confirmed,
          counters.increment(key, 0),
          errors,
          slowest / 1_000_000,
          Objects.toString(Security.getProperty("networkaddress.cache.ttl"), "default"));
    }
  }
}
