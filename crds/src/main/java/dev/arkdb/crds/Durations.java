package dev.arkdb.crds;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Times as the spec writes them: the forms of CEL's {@code duration} that have one unit. */
public final class Durations {
  static final String PATTERN = "^([0-9]{1,6})(ms|s|m|h)$";
  private static final Pattern FORM = Pattern.compile(PATTERN);

  private Durations() {}

  public static Duration parse(String text) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw new IllegalArgumentException(
          "\"" + text + "\" is not a time such as 500ms, 2s, 5m or 1h");
    }
    ChronoUnit unit =
        switch (form.group(2)) {
          case "ms" -> ChronoUnit.MILLIS;
          case "s" -> ChronoUnit.SECONDS;
          case "m" -> ChronoUnit.MINUTES;
          default -> ChronoUnit.HOURS;
        };
    return Duration.of(Long.parseLong(form.group(1)), unit);
  }
}
