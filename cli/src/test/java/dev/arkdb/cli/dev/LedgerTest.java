package dev.arkdb.cli.dev;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.operator.plan.Group;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LedgerTest {
  @TempDir Path directory;

  @Test
  void aMemberKeepsItsPortForGood() throws IOException {
    try (var ledger = new Ledger(directory, "s", 9000)) {
      ledger.addressOf("s-b-0");
      ledger.addressOf("s-a-0");
      ledger.save("id", List.of(new Group("s-a", "a", 1)));
    }
    try (var ledger = new Ledger(directory, "s", null)) {
      assertThat(ledger.addressOf("s-a-0").port()).isEqualTo(9001);
      assertThat(ledger.groups()).containsExactly(new Group("s-a", "a", 1));
    }
    assertThatThrownBy(() -> new Ledger(directory, "s", 9100))
        .hasMessageContaining("ports from 9000");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"{\"format\": 2}|newer Ark", "{\"format\": 1}|damaged", "{|damaged", "''|damaged"})
  void aFileThatCannotBeTrustedIsRefused(String content, String message) throws IOException {
    Files.writeString(directory.resolve("s.json"), content);
    assertThatThrownBy(() -> new Ledger(directory, "s", null)).hasMessageContaining(message);
  }
}
