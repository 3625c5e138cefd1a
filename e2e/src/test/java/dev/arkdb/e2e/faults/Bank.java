package dev.arkdb.e2e.faults;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Attempt;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Compare;
import dev.arkdb.client.Item;
import dev.arkdb.client.Page;
import dev.arkdb.client.Range;
import dev.arkdb.client.Scan;
import dev.arkdb.client.Transaction;
import dev.arkdb.client.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * Accounts between which transactions move money, so that every snapshot has the same total. An
 * account that is emptied is deleted, and one kind of transaction merges all with a range delete.
 */
final class Bank {
  private static final int ACCOUNTS = 12;
  private static final long TOTAL = 1_000;

  private final String collection;
  private final AtomicLong transfers = new AtomicLong();
  private final AtomicLong merges = new AtomicLong();
  private final AtomicLong audits = new AtomicLong();
  private final AtomicLong wrongTotals = new AtomicLong();

  Bank(String collection) {
    this.collection = collection;
  }

  /** It may be repeated. */
  void open(ArkClient ark) {
    Batch accounts = new Batch().put(collection, "0", "500").put(collection, "9", "500");
    ark.write(Transaction.when(Compare.range(collection, Range.ALL).absent()).then(accounts));
  }

  void transfer(ArkClient ark, RandomGenerator random) {
    String from = Integer.toString(random.nextInt(ACCOUNTS));
    String to = Integer.toString(random.nextInt(ACCOUNTS));
    long wanted = random.nextLong(1, 200);
    boolean moved =
        ark.transact(
            attempt -> {
              long amount = Math.min(wanted, balance(attempt, from));
              credit(attempt, from, -amount);
              credit(attempt, to, amount);
              return amount > 0;
            });
    transfers.addAndGet(moved ? 1 : 0);
  }

  private long balance(Attempt attempt, String account) {
    return attempt.get(collection, account).map(Long::parseLong).orElse(0L);
  }

  private void credit(Attempt attempt, String account, long amount) {
    long sum = balance(attempt, account) + amount;
    if (sum == 0) {
      attempt.delete(collection, account);
    } else {
      attempt.put(collection, account, Long.toString(sum));
    }
  }

  /** Moves the accounts 1, 10 and 11 to 0, unless any has been written since they were read. */
  void merge(ArkClient ark) {
    Range merged = Range.prefix("1");
    try (Scan scan = ark.collection(collection).snapshot(merged)) {
      List<Item> found = scan.items().toList();
      var unchanged = new ArrayList<Compare>();
      Version read = scan.position().orElseThrow().version();
      unchanged.add(
          Compare.range(collection, merged)
              .version(Compare.Is.LESS, new Version(read.term(), read.opid() + 1)));
      found.forEach(item -> unchanged.add(Compare.key(collection, item.key()).exists()));
      Batch move =
          new Batch().delete(collection, merged).increment(collection, "0", sum(found.stream()));
      merges.addAndGet(
          !found.isEmpty() && ark.write(Transaction.when(unchanged).then(move)).succeeded()
              ? 1
              : 0);
    }
  }

  void audit(ArkClient ark) {
    try (Scan scan = ark.collection(collection).snapshot(Range.ALL.pageSize(2))) {
      judge(sum(scan.items()));
    }
  }

  /** Reads a new bank without a snapshot, with a transfer between two pages. */
  void auditTorn(ArkClient ark) {
    Page first = ark.collection(collection).page(Range.ALL.pageSize(1));
    ark.write(new Batch().increment(collection, "0", -1).increment(collection, "9", 1));
    judge(
        sum(first.items().stream())
            + sum(
                ark.collection(collection)
                    .scan(Range.ALL.from(first.items().get(0).keyText() + "\0"))));
  }

  private static long sum(Stream<Item> accounts) {
    return accounts.mapToLong(item -> Long.parseLong(item.text())).sum();
  }

  private void judge(long total) {
    audits.incrementAndGet();
    wrongTotals.addAndGet(total == TOTAL ? 0 : 1);
  }

  boolean keptItsTotal() {
    return wrongTotals.get() == 0;
  }

  boolean wasBusy() {
    return transfers.get() >= 20 && merges.get() >= 1 && audits.get() >= 20;
  }

  @Override
  public String toString() {
    return "%s transfers and %s merges; %s of %s scans had a wrong total"
        .formatted(transfers, merges, wrongTotals, audits);
  }
}
