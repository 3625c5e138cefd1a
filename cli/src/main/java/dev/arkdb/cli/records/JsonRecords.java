package dev.arkdb.cli.records;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.arkdb.cli.output.Table;
import dev.arkdb.cli.output.Words;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Streams the objects of a file of JSON Lines, or of one JSON array, in bounded memory. */
public final class JsonRecords implements Closeable {
  private static final JsonFactory FACTORY =
      JsonFactory.builder().disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES).build();
  private static final Pattern STRING_OR_SPACE =
      Pattern.compile("(\"(?:[^\"\\\\]++|\\\\.)*+\")|\\s++");
  private static final String EXPECTED =
      "Give one JSON object on each line, or one array of objects.";

  /**
   * One object.
   *
   * @param text as it was written; if that took several lines, with no space between its tokens
   * @param fields strings, BigDecimals, booleans, lists, maps and nulls
   */
  public record Parsed(long line, String text, Map<String, @Nullable Object> fields) {}

  /** Stands for the value of a field that an object has more than once. */
  public enum Ambiguous {
    REPEATED
  }

  private final TextInput input;
  private final JsonParser parser;
  private final Map<String, @Nullable Object> envelope = new LinkedHashMap<>();
  private @Nullable String enveloped;
  private boolean begun;
  private boolean inArray;
  private boolean arrayEnded;

  /** Reads UTF-8, UTF-16 or UTF-32, or else the given encoding. */
  public JsonRecords(InputStream in, @Nullable Charset encoding) throws IOException {
    this(new TextInput(in, encoding));
  }

  JsonRecords(TextInput input) throws IOException {
    this.input = input;
    this.parser = FACTORY.createParser(input);
  }

  /** The file is one object, and the records are the array in this field of it, if it has that. */
  void expectEnvelope(String field) {
    enveloped = field;
  }

  /** The other fields of that object, as far as they have been read. */
  Map<String, @Nullable Object> envelope() {
    return envelope;
  }

  /**
   * The next object, or null after the last.
   *
   * @throws BadRecord if what comes next is anything else
   */
  public @Nullable Parsed next() throws IOException {
    long line = 0;
    try {
      if (!findObject()) {
        return null;
      }
      JsonLocation start = parser.currentTokenLocation();
      line = start.getLineNr();
      Map<String, @Nullable Object> fields = object();
      JsonLocation end = parser.currentLocation();
      String text = input.take(start.getCharOffset(), end.getCharOffset());
      return new Parsed(line, end.getLineNr() == line ? text : compact(text), fields);
    } catch (JsonProcessingException e) {
      throw malformed(line, e);
    }
  }

  @Override
  public void close() throws IOException {
    parser.close();
  }

  private boolean findObject() throws IOException {
    JsonToken token = parser.nextToken();
    if (!begun && enveloped != null) {
      arrayEnded = !readEnvelope();
      token = parser.nextToken();
    }
    if (!begun && token == JsonToken.START_ARRAY) {
      inArray = true;
      token = parser.nextToken();
    }
    begun = true;
    if (inArray && token == JsonToken.END_ARRAY) {
      arrayEnded = true;
      if (enveloped != null && readEnvelope()) {
        throw new BadRecord(
            parser.currentLocation().getLineNr(),
            "The field " + Words.quoted(enveloped) + " comes twice.");
      }
      token = parser.nextToken();
    }
    if (token == null) {
      return false;
    }
    long line = parser.currentTokenLocation().getLineNr();
    if (arrayEnded) {
      throw new BadRecord(line, "More follows the end of the array. " + EXPECTED);
    } else if (token == JsonToken.VALUE_STRING && parser.getText().startsWith("{")) {
      throw new BadRecord(
          line, "The record is in quotes, as a spreadsheet saves a cell. Save it as plain text.");
    } else if (token != JsonToken.START_OBJECT) {
      throw new BadRecord(
          line, Words.quoted(parser.getText()) + " does not begin an object. " + EXPECTED);
    }
    return true;
  }

  /** Reads fields up to the one with the records, and returns whether that came. */
  private boolean readEnvelope() throws IOException {
    while (parser.nextToken() != JsonToken.END_OBJECT) {
      String name = parser.currentName();
      if (name.equals(enveloped)) {
        return true;
      }
      envelope.put(name, value(parser.nextToken()));
    }
    return false;
  }

  /** Jackson's own tree would hide a repeated field, and add a quarter to the time of "ark txn". */
  private Map<String, @Nullable Object> object() throws IOException {
    var fields = new LinkedHashMap<String, @Nullable Object>();
    while (parser.nextToken() != JsonToken.END_OBJECT) {
      String name = parser.currentName();
      Object value = value(parser.nextToken());
      fields.put(name, fields.containsKey(name) ? Ambiguous.REPEATED : value);
    }
    return fields;
  }

  private @Nullable Object value(JsonToken token) throws IOException {
    return switch (token) {
      case START_OBJECT -> object();
      case START_ARRAY -> array();
      case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> number();
      case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
      case VALUE_NULL -> null;
      default -> parser.getText();
    };
  }

  private List<@Nullable Object> array() throws IOException {
    var elements = new ArrayList<@Nullable Object>();
    for (JsonToken next = parser.nextToken();
        next != JsonToken.END_ARRAY;
        next = parser.nextToken()) {
      elements.add(value(next));
    }
    return elements;
  }

  private BigDecimal number() throws IOException {
    try {
      return new BigDecimal(parser.getText());
    } catch (NumberFormatException e) {
      throw new BadRecord(
          parser.currentTokenLocation().getLineNr(),
          "The number " + Words.quoted(parser.getText()) + " is out of range.");
    }
  }

  private BadRecord malformed(long recordLine, JsonProcessingException error) {
    JsonLocation where = Objects.requireNonNullElse(error.getLocation(), parser.currentLocation());
    long line = recordLine > 0 ? recordLine : where.getLineNr();
    // Jackson's advice is for programmers.
    String reason =
        String.valueOf(error.getOriginalMessage())
            .replaceFirst(
                "(?s)(: enable `|: was expecting \\(JSON|: expected a valid value| \\(for | \\(not"
                    + " recognized|, from `| \\(start marker).*",
                "");
    if (error instanceof JsonEOFException || reason.startsWith("Unexpected end-of-input")) {
      return new BadRecord(
          line,
          "The input ends inside "
              + (recordLine > 0 ? "this record" : "the array or a value")
              + ". Was it cut short?");
    } else if (error instanceof StreamConstraintsException) {
      return new BadRecord(
          line, "The record is nested too deeply, or has too long a name or number.");
    }
    String place =
        (where.getLineNr() == line ? "" : "line " + where.getLineNr() + ", ")
            + "column "
            + where.getColumnNr();
    return new BadRecord(
        line,
        "This is not valid JSON ("
            + place
            + ": "
            + Table.printable(reason)
            + ")."
            + (recordLine > 0 ? "" : " " + EXPECTED));
  }

  /** Numbers and escapes stay as they were written, which printing a parsed tree would not do. */
  private static String compact(String json) {
    return STRING_OR_SPACE.matcher(json).replaceAll("$1");
  }
}
