package example;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Tls;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes transfers from several threads. Kill the primary while it runs: the total holds. */
public final class Main {
  private static final int TRANSFERS = 2_000;
  private static final List<String> ACCOUNTS =
      IntStream.range(0, 10).mapToObj(number -> "account-" + number).toList();

  private Main() {}

  public static void main(String[] arguments) {
    String endpoints = System.getenv().getOrDefault("ARK_ENDPOINTS", "127.0.0.1:7400");
    ExecutorService threads = Executors.newFixedThreadPool(4);
    String certificates = System.getenv().getOrDefault("ARK_TLS_DIR", "");
    Tls tls = certificates.isEmpty() ? null : Tls.fromDirectory(Path.of(certificates));
    try (ArkClient ark = ArkClient.builder(endpoints).tls(tls).build()) {
      var bank = new Bank(ark);
      ACCOUNTS.forEach(account -> bank.open(account, 1_000));
      System.out.println("Total before: " + ACCOUNTS.stream().mapToLong(bank::balance).sum());

      Stream.generate(() -> CompletableFuture.runAsync(() -> transferAtRandom(bank), threads))
          .limit(TRANSFERS)
          .toList()
          .forEach(CompletableFuture::join);

      System.out.println("Total after: " + ACCOUNTS.stream().mapToLong(bank::balance).sum());
    } finally {
      threads.shutdownNow();
    }
  }

  private static void transferAtRandom(Bank bank) {
    var random = ThreadLocalRandom.current();
    int from = random.nextInt(ACCOUNTS.size());
    int to = (from + random.nextInt(1, ACCOUNTS.size())) % ACCOUNTS.size();
    String id = UUID.randomUUID().toString();
    bank.transfer(id, ACCOUNTS.get(from), ACCOUNTS.get(to), random.nextInt(1, 100));
  }
}
