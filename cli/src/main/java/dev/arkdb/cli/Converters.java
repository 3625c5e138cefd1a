package dev.arkdb.cli;

import com.google.protobuf.ByteString;
import dev.arkdb.client.Position;
import dev.arkdb.client.Version;
import dev.arkdb.client.transport.Address;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads the values of flags. Every flag of type Duration, Instant, Address, Version or Position is
 * covered; a size needs {@code converter = Converters.Size.class}.
 */
public final class Converters {
  private static final Pattern QUANTITY = Pattern.compile("([0-9]+(?:\\.[0-9]+)?) ?([A-Za-z]*)");
  private static final Map<String, Long> MILLIS =
      Map.of("ms", 1L, "s", 1_000L, "m", 60_000L, "h", 3_600_000L);
  private static final Map<String, Long> BYTES =
      Map.of(
          "",
          1L,
          "k",
          1_000L,
          "K",
          1_000L,
          "M",
          1_000_000L,
          "G",
          1_000_000_000L,
          "T",
          1_000_000_000_000L,
          "Ki",
          1L << 10,
          "Mi",
          1L << 20,
          "Gi",
          1L << 30,
          "Ti",
          1L << 40);
  private static final Duration LONGEST = Duration.ofDays(24);

  private Converters() {}

  /** A number of bytes, as Kubernetes writes it: 512Mi, 1Gi, 10G. */
  public static final class Size implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return quantity(text.replaceFirst("B$", ""), BYTES, text, "a size, such as 512Mi or 1Gi");
    }
  }

  static void register(CommandLine commands) {
    commands.registerConverter(Duration.class, Converters::duration);
    commands.registerConverter(
        Instant.class, text -> Times.parse(text, Instant.now(), ZoneId.systemDefault()));
    commands.registerConverter(Version.class, explaining(Version::parse));
    commands.registerConverter(Position.class, explaining(Position::parse));
    commands.registerConverter(ByteString.class, explaining(Converters::bytes));
    commands.registerConverter(String.class, explaining(Converters::text));
    commands.registerConverter(Path.class, explaining(name -> Path.of(text(name))));
    commands.registerConverter(Address.class, explaining(Address::parse));
  }

  /** Shows the parser's own message, which picocli would wrap in the names of Java classes. */
  public static <T> ITypeConverter<T> explaining(Function<String, T> parser) {
    return text -> {
      try {
        return parser.apply(text);
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      }
    };
  }

  private static ByteString bytes(String argument) {
    return ByteString.copyFromUtf8(text(argument));
  }

  /** Java turns the bytes that its locale cannot read into U+FFFD, which must not be stored. */
  private static String text(String argument) {
    if (argument.indexOf(0xFFFD) >= 0) {
      throw new IllegalArgumentException(
          "It is not UTF-8, or this machine lacks the locale C.UTF-8. Convert it, or give a value"
              + " as - on standard input.");
    }
    return argument;
  }

  static Duration duration(String text) {
    var duration =
        Duration.ofMillis(quantity(text, MILLIS, text, "a duration, such as 500ms, 5s or 2m"));
    if (duration.compareTo(LONGEST) > 0) {
      throw new TypeConversionException("\"" + text + "\" is longer than the limit of 24 days.");
    }
    return duration;
  }

  private static long quantity(String text, Map<String, Long> units, String typed, String kind) {
    Matcher parts = QUANTITY.matcher(text.strip());
    Long unit = parts.matches() ? units.get(parts.group(2)) : null;
    if (unit == null) {
      throw new TypeConversionException("\"" + typed + "\" is not " + kind + ".");
    }
    var amount = new BigDecimal(parts.group(1)).multiply(BigDecimal.valueOf(unit)).toBigInteger();
    if (amount.signum() == 0 || amount.bitLength() > 62) {
      throw new TypeConversionException(
          "\""
              + typed
              + "\" is too "
              + (amount.signum() == 0 ? "small" : "large")
              + ". Give "
              + kind
              + ".");
    }
    return amount.longValue();
  }
}
