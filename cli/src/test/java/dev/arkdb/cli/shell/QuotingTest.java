package dev.arkdb.cli.shell;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QuotingTest {
  @Test
  void wordsAreThoseThatShWouldGive() {
    assertThat(Quoting.split(" put\tc ''  'a \\ \"b' \"c\\n\\\"d\\\\\" e\\ f'g' "))
        .containsExactly("put", "c", "", "a \\ \"b", "c\\n\"d\\", "e fg");
  }

  @ParameterizedTest
  @CsvSource({"put c k \"v, not closed", "export c >file, no pipes", "scan c | head, no pipes"})
  void whatWouldMeanSomethingElseThereIsRefused(String line, String message) {
    assertThatThrownBy(() -> Quoting.split(line)).hasMessageContaining(message);
  }
}
