package dev.arkdb.cli;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import picocli.CommandLine.TypeConversionException;

/** Reads a time as people and logs write it. */
final class Times {
  private Times() {}

  /** One with no offset is in the zone given. A duration counts back from now. */
  static Instant parse(String text, Instant now, ZoneId zone) {
    String time =
        text.strip().toUpperCase(Locale.ROOT).replaceFirst("^(\\d{4}-\\d\\d-\\d\\d) ", "$1T");
    try {
      if (!time.matches("\\d{4}-.*")) {
        return now.minus(Converters.duration(text));
      } else if (!time.contains("T")) {
        return LocalDate.parse(time).atStartOfDay(zone).toInstant();
      }
      return time.matches(".*T.*[-+Z].*")
          ? OffsetDateTime.parse(time).toInstant()
          : LocalDateTime.parse(time).atZone(zone).toInstant();
    } catch (DateTimeParseException | TypeConversionException e) {
      throw new TypeConversionException(
          "\""
              + text
              + "\" is not a time, such as 2027-01-31T14:05:00Z, 2027-01-31, or 10m for ten minutes"
              + " ago.");
    }
  }
}
