package dev.arkdb.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import java.time.ZoneId;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TimesTest {
  private static final Instant NOW = Instant.parse("2030-01-10T12:00:00Z");
  private static final ZoneId BERLIN = ZoneId.of("Europe/Berlin");

  @ParameterizedTest
  @CsvSource({
    "10m, 2030-01-10T11:50:00Z",
    "2030-01-09, 2030-01-08T23:00:00Z",
    "2030-01-09 14:05, 2030-01-09T13:05:00Z",
    "2030-01-09t14:05:07.25z, 2030-01-09T14:05:07.250Z",
    "2030-01-09 14:05:00-05:00, 2030-01-09T19:05:00Z"
  })
  void readsWhatPeopleAndLogsWrite(String text, Instant time) {
    assertThat(Times.parse(text, NOW, BERLIN)).isEqualTo(time);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "yesterday", "1700000000", "2030-02-30", "09.01.2030"})
  void saysWhatItTakes(String text) {
    assertThatThrownBy(() -> Times.parse(text, NOW, BERLIN))
        .hasMessageContaining("is not a time, such as");
  }
}
