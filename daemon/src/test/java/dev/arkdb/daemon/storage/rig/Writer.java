package dev.arkdb.daemon.storage.rig;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.RealStore;
import dev.arkdb.daemon.storage.StoreSizes;
import java.nio.file.Path;
import java.time.Duration;
import java.util.SplittableRandom;

/**
 * A process that overwrites keys in a real directory until it is killed, and prints the last entry
 * that is saved. Entry {@code n} always has the same content, so a reader knows what to expect.
 */
public final class Writer {
  public static final StoreSizes SIZES = new StoreSizes(4 << 20, 1 << 20, 1 << 20, 1 << 20);
  public static final int KEYS = 2000;

  private Writer() {}

  public static Entry entry(long opid) {
    int length = new SplittableRandom(opid).nextInt(3000);
    return Entries.put(new Gtid(0, opid), "key" + opid % KEYS, opid + "v".repeat(length));
  }

  public static void main(String[] arguments) {
    long deadline = System.nanoTime() + Duration.ofMinutes(1).toNanos();
    try (var disk = new RealStore(Path.of(arguments[0]), SIZES)) {
      while (System.nanoTime() < deadline) {
        for (int i = 0; i < 50; i++) {
          disk.append(entry(disk.store.log().last().opid() + 1));
        }
        disk.commit();
        System.out.println(disk.store.log().last().opid());
      }
    }
  }
}
