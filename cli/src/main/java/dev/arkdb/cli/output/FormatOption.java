package dev.arkdb.cli.output;

import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The flag -o, for any command to mix in. */
public final class FormatOption {
  @Option(
      names = {"-o", "--output"},
      paramLabel = "FORMAT",
      defaultValue = "text",
      converter = Choice.class,
      completionCandidates = Choice.class,
      description = "text for people (the default), or json for scripts.")
  private String format;

  public boolean isJson() {
    return format.equals("json");
  }

  /** Prints a command's whole result: one line of JSON, or else the text. */
  public void print(Object json, String text) {
    try (var out = new Output()) {
      out.line(isJson() ? Json.write(json) : text);
    }
  }

  static final class Choice implements CommandLine.ITypeConverter<String>, Iterable<String> {
    private static final List<String> FORMATS = List.of("text", "json");

    @Override
    public String convert(String text) {
      String format = text.toLowerCase(Locale.ROOT);
      if (!FORMATS.contains(format)) {
        throw new CommandLine.TypeConversionException("\"" + text + "\" is neither text nor json.");
      }
      return format;
    }

    @Override
    public Iterator<String> iterator() {
      return FORMATS.iterator();
    }
  }
}
