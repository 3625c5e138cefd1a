package dev.arkdb.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PositionTest {
  @ParameterizedTest
  @ValueSource(strings = {"3.17", "3.17@0123456789abcdef"})
  void readsWhatItWrites(String text) {
    assertThat(Position.parse(text)).hasToString(text);
  }

  @Test
  void readsALineOfAFileInEitherCase() {
    assertThat(Position.parse(" 3.17@0123456789ABCDEF\r\n"))
        .isEqualTo(new Position(new Version(3, 17), "0123456789abcdef"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "3", "3.17@", "@0123456789abcdef", "3.17@0123", "3.17@a@b"})
  void refusesWhatIsCutShortAndShowsTheForm(String text) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Position.parse(text))
        .withMessageContaining("Write TERM.OPID");
  }
}
