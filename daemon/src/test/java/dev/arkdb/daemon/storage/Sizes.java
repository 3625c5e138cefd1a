package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.consensus.log.Bytes;
import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.History;
import dev.arkdb.daemon.consensus.log.Invariant;
import dev.arkdb.daemon.consensus.log.Row;
import dev.arkdb.daemon.consensus.log.Storage;
import dev.arkdb.daemon.consensus.log.Write;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;

/** Loads that measure one store in a real directory. {@link SizeTest} runs them in a small heap. */
final class Sizes {
  static final long OPLOG_BYTES = 16 << 20;
  static final Store.Settings SETTINGS = Store.Settings.of(OPLOG_BYTES);

  private static final int VALUE_BYTES = 1000;

  private final SplittableRandom random = new SplittableRandom(1);
  private final Path directory;
  private final long bytes;

  private Sizes(Path directory, long bytes) {
    this.directory = directory;
    this.bytes = bytes;
  }

  /** Takes the name of a load, a directory, and the megabytes of live data. */
  public static void main(String[] arguments) {
    var sizes = new Sizes(Path.of(arguments[1]), Long.parseLong(arguments[2]) * 1_000_000);
    switch (arguments[0]) {
      case "overwrite" -> sizes.overwrite();
      case "load" -> sizes.loadAndDie();
      case "reopen" -> sizes.reopenAndScan();
      case "snapshot" -> sizes.copySnapshot();
      default -> throw new IllegalArgumentException(arguments[0]);
    }
  }

  /**
   * Rounds take turns: values of any size up to twice the mean, and values that all have one size,
   * which differs each time. The second kind leaves most of the freed space in the wrong sizes.
   */
  private void overwrite() {
    int keys = (int) (bytes / 4000);
    try (var real = new RealStore(directory, SETTINGS)) {
      for (int round = 0; round <= 50; round++) {
        int common = 4000 - round * 1237 % 3900;
        for (int key = 0; key < keys; key++) {
          put(real, key, round % 2 == 0 ? random.nextInt(8000) : common);
        }
        real.commit();
        if (round % 5 == 0) {
          print("round " + round, real.store.usage().usedBytes());
          print("data " + round, directory.resolve("data").toFile().length());
        }
      }
    }
  }

  /** Halts with no checkpoint, so that the next start has journals to replay. */
  private void loadAndDie() {
    long start = System.nanoTime();
    var real = new RealStore(directory, SETTINGS);
    for (long key = 0; key < bytes / VALUE_BYTES; key++) {
      put(real, key, VALUE_BYTES);
    }
    real.commit();
    put(real, 0, VALUE_BYTES);
    real.commit();
    print("load ms", millisSince(start));
    print("directory bytes", real.store.usage().usedBytes());
    Runtime.getRuntime().halt(0);
  }

  private void reopenAndScan() {
    long start = System.nanoTime();
    try (var real = new RealStore(directory, SETTINGS)) {
      print("open ms", millisSince(start));
      start = System.nanoTime();
      long keys = 0;
      List<Row> rows = real.store.scan(Bytes.EMPTY, null, 1000, 1 << 20);
      while (!rows.isEmpty()) {
        for (Row row : rows) {
          long number = ByteBuffer.wrap(row.key().array()).getLong(Long.BYTES);
          Invariant.check(row.value().equals(value(number, VALUE_BYTES)), "values read back");
          keys++;
        }
        rows = real.store.scan(rows.get(rows.size() - 1).key().successor(), null, 1000, 1 << 20);
      }
      print("scan ms", millisSince(start));
      print("keys", keys);
    }
  }

  private void copySnapshot() {
    var at = new Gtid(1, 5);
    try (var real = new RealStore(directory, SETTINGS)) {
      Storage.Snapshot snapshot = real.store.beginSnapshot(at);
      for (long number = 0; number < bytes / VALUE_BYTES; number++) {
        var key = Bytes.wrap(ByteBuffer.allocate(16).putLong(0).putLong(number).array());
        snapshot.add(List.of(new Row(key, value(number, VALUE_BYTES), at)), List.of());
      }
      long start = System.nanoTime();
      snapshot.install(new History(List.of(at), null));
      print("install ms", millisSince(start));
    }
  }

  /** Keys come in a scattered order, which is the costly one for an index. */
  private static void put(RealStore real, long number, int size) {
    var key =
        Bytes.wrap(ByteBuffer.allocate(16).putLong(Long.reverse(number)).putLong(number).array());
    Gtid gtid = real.store.log().last().next();
    real.append(Entries.write(gtid, List.of(new Write.Mutation(key, value(number, size)))));
    if (gtid.opid() % 256 == 0) {
      real.commit();
    }
  }

  private static Bytes value(long seed, int size) {
    var value = new byte[size];
    new SplittableRandom(seed).nextBytes(value);
    return Bytes.wrap(value);
  }

  private static long millisSince(long start) {
    return Duration.ofNanos(System.nanoTime() - start).toMillis();
  }

  private static void print(String name, long number) {
    System.out.println(name + "=" + number);
  }
}
