package dev.arkdb.cli.data;

import dev.arkdb.cli.output.Words;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a revision of a collection's history. */
public final class RevisionNumber implements ITypeConverter<Long> {
  @Override
  public Long convert(String text) {
    if (!text.strip().matches("0*[1-9][0-9]{0,17}")) {
      throw new TypeConversionException(
          Words.quoted(text) + " is not a revision, which is a whole number from 1.");
    }
    return Long.parseLong(text.strip());
  }
}
