package dev.arkdb.cli.data;

import dev.arkdb.cli.output.Words;
import dev.arkdb.client.Compare;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flag that makes a write depend on a lock. */
final class FenceFlag {
  @Option(
      names = "--if-lock",
      paramLabel = "NAME=TOKEN",
      converter = Parser.class,
      description = "Only if the holder with this fencing token still has the lock.")
  @Nullable Compare held;

  static final class Parser implements ITypeConverter<Compare> {
    @Override
    public Compare convert(String text) {
      int equals = text.lastIndexOf('=');
      String token = text.substring(equals + 1);
      if (equals < 1 || !token.matches("[0-9]{1,18}")) {
        throw new TypeConversionException(
            Words.quoted(text) + " is not NAME=TOKEN, such as nightly=$ARK_FENCING_TOKEN.");
      }
      try {
        return Compare.lockHeld(text.substring(0, equals), Long.parseLong(token));
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      }
    }
  }
}
