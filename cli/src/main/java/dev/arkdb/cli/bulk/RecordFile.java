package dev.arkdb.cli.bulk;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Progress;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.records.JsonRecords;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The FILE argument of a command that reads records. */
final class RecordFile {
  private final String name;
  private final @Nullable Charset encoding;

  RecordFile(String name, Encoding encoding) {
    this.name = name;
    this.encoding = encoding.charset;
  }

  /** The flag --encoding. */
  static final class Encoding {
    @Option(
        names = "--encoding",
        paramLabel = "NAME",
        converter = Named.class,
        description = "A code page, such as windows-1252. UTF-8, UTF-16 and UTF-32 are recognised.")
    private @Nullable Charset charset;
  }

  static final class Named implements CommandLine.ITypeConverter<Charset> {
    @Override
    public Charset convert(String text) {
      try {
        return Charset.forName(text);
      } catch (IllegalArgumentException e) {
        throw new CommandLine.TypeConversionException(
            Words.quoted(text) + " is not an encoding, such as windows-1252 or Shift_JIS.");
      }
    }
  }

  /** Reads the file from its beginning. */
  interface Reading {
    void read(InputStream in, String name, @Nullable Charset encoding) throws IOException;
  }

  /** A pipe can be read only once, so its records cannot be tried first. */
  boolean canBeReadTwice() {
    return !name.equals("-") && Files.isRegularFile(Path.of(name));
  }

  /** Tries every record first, if it can. */
  void check(Consumer<JsonRecords.Parsed> validation) throws IOException {
    if (canBeReadTwice()) {
      try (var progress = new Progress()) {
        forEach(
            record -> {
              validation.accept(record);
              progress.report(() -> "Checked " + Words.count(record.line(), "line") + "...");
            });
      }
    }
  }

  void forEach(Consumer<JsonRecords.Parsed> action) throws IOException {
    read(
        (in, unused, charset) -> {
          try (var records = new JsonRecords(in, charset)) {
            for (JsonRecords.Parsed next = records.next(); next != null; next = records.next()) {
              action.accept(next);
            }
          }
        });
  }

  void read(Reading reading) throws IOException {
    if (!name.equals("-") && Files.isDirectory(Path.of(name))) {
      throw new CommandFailure(name + " is a directory. Name one file.");
    }
    try (InputStream in = name.equals("-") ? System.in : open(Path.of(name))) {
      reading.read(in, name, encoding);
    }
  }

  /** The stream of {@link Files} fails on a named pipe, when a buffer asks how much it holds. */
  private static InputStream open(Path file) throws IOException {
    return Files.readAttributes(file, BasicFileAttributes.class).isOther()
        ? new FileInputStream(file.toFile())
        : Files.newInputStream(file);
  }
}
