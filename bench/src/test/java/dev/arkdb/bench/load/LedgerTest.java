package dev.arkdb.bench.load;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class LedgerTest {
  private final Map<String, byte[]> stored = new HashMap<>();
  private final Ledger ledger = new Ledger(100);
  private boolean forgetful;
  private boolean refusing;

  private final BatchDriver store =
      new BatchDriver() {
        @Override
        public CompletableFuture<?> putAll(Map<String, byte[]> values) {
          return CompletableFuture.allOf(
              values.entrySet().stream()
                  .map(each -> put(each.getKey(), each.getValue(), false))
                  .toArray(CompletableFuture<?>[]::new));
        }

        @Override
        public CompletableFuture<?> put(String key, byte[] value, boolean first) {
          if (!forgetful) {
            stored.put(key, value);
          }
          return refusing
              ? CompletableFuture.failedFuture(new IOException("no leader"))
              : completedFuture(key);
        }

        @Override
        public CompletableFuture<byte[]> get(String key) {
          return completedFuture(stored.getOrDefault(key, new byte[0]));
        }

        @Override
        public void close() {}
      };

  private Load.Outcome write(int count) {
    return Load.closed(() -> ledger.write(store), 4, Duration.ZERO, count);
  }

  private Load.Outcome readBack() {
    return Load.closed(() -> ledger.read(store), 4, Duration.ZERO, ledger.keysUsed());
  }

  @Test
  void anHonestStorePassesAndEveryCallIsCounted() {
    assertThat(write(50_000).calls()).isEqualTo(50_000);
    assertThat(stored).hasSize(100);
    assertThat(readBack().calls()).isEqualTo(100);
  }

  @Test
  void oneLostWriteFailsTheReadBack() {
    write(150);
    forgetful = true;
    write(1);

    assertThatThrownBy(this::readBack)
        .hasMessageContaining("Write 2 of")
        .hasMessageContaining("found 1");
  }

  @Test
  void everyKeyOfABatchIsWrittenAndChecked() {
    Load.closed(() -> ledger.writeTogether(store, 25), 2, Duration.ZERO, 4);
    assertThat(stored).hasSize(100);
    assertThat(readBack().calls()).isEqualTo(100);

    stored.remove(Ledger.name(57));
    assertThatThrownBy(this::readBack).hasMessageContaining("Write 1 of " + Ledger.name(57));
  }

  @Test
  void oneChangedByteFailsTheReadBack() {
    write(100);
    stored.values().iterator().next()[200]++;

    assertThatThrownBy(this::readBack).hasMessageContaining("never written");
  }

  @Test
  void aFailedWriteFailsItsRunButMayOrMayNotHaveHappened() {
    refusing = true;
    assertThatThrownBy(() -> write(1)).hasMessageContaining("no leader");
    forgetful = true;
    assertThatThrownBy(() -> Load.atRate(() -> ledger.write(store), 1_000, 1, Duration.ofMillis(1)))
        .hasMessageContaining("no leader");

    assertThat(readBack().calls()).isEqualTo(2);
  }
}
