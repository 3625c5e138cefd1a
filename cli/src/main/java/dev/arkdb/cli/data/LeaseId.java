package dev.arkdb.cli.data;

import dev.arkdb.cli.output.Words;
import java.util.HexFormat;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** A lease's id, as people see it: 16 hexadecimal digits. */
public final class LeaseId implements ITypeConverter<Long> {
  public static String text(long id) {
    return HexFormat.of().toHexDigits(id);
  }

  @Override
  public Long convert(String text) {
    if (!text.strip().matches("[0-7][0-9a-fA-F]{15}") || text.strip().matches("0+")) {
      throw new TypeConversionException(
          Words.quoted(text) + " is not a lease's id, which has 16 hexadecimal digits.");
    }
    return Long.parseLong(text.strip(), 16);
  }
}
