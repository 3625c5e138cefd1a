package dev.arkdb.cli.records.table;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.cli.records.KeyedRecord;
import dev.arkdb.cli.records.KeyedRecords;
import dev.arkdb.cli.records.Remarks;
import dev.arkdb.cli.records.TextInput;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** The rows of a CSV or TSV file, each as a JSON object of strings. */
public final class TableRecords implements KeyedRecords {
  private static final Pattern TOTAL =
      Pattern.compile("(?i)\\s*((grand |sub-?)?totals?|sum):?\\s*");

  /** A comment, the end of a block of Markdown, or the count that psql prints. */
  private static final Pattern NO_ROW = Pattern.compile("#(\\s.*|#.*)?|```|\\(\\d+ rows?\\)");

  private static final String SAY_WHICH =
      "Give --quotes text if each line is a row, or --quotes enclose if a cell in quotes may hold"
          + " delimiters and line breaks.";

  private final boolean guessing;
  private final TextInput input;
  private final Remarks remarks;
  private final TableLayout layout;
  private final List<String> names;
  private final CSVParser parser;
  private final Iterator<CSVRecord> rows;

  public TableRecords(TextInput input, String head, String key, Quotes quotes, Remarks remarks)
      throws IOException {
    this.guessing = quotes == Quotes.AUTO;
    this.input = input;
    this.remarks = remarks;

    layout = TableLayout.find(head, key, quotes).orElseThrow(() -> noHeader(head, key));
    if (layout.followsRows(head)) {
      throw new BadRecord(
          layout.line(),
          "This is the first line with "
              + Words.quoted(key)
              + ", but those above it look like rows. Correct --key, or delete the lines above the"
              + " header.");
    } else if (head.substring(0, layout.offset()).matches("(?s).*[^\\s,;|\"].*")) {
      remarks.add(layout.line(), "This is the header, and the lines above it were passed over");
    }
    if (layout.format().isEscapeCharacterSet()) {
      remarks.add(
          layout.line(),
          "The file has quotes after backslashes, so each backslash was read as an escape");
    } else if (guessing
        && layout.format().isQuoteCharacterSet()
        && layout.mayEncloseNothing(head)
        && StrayQuotes.areNeedless(head.substring(layout.offset()))) {
      remarks.add(
          layout.line(),
          "The quotes around whole cells were taken off. To keep them, give --quotes text");
    }
    names = names();
    input.skip(layout.offset());
    parser = CSVParser.parse(input, layout.format());
    rows = parser.iterator();
    nextRow();
    if (guessing && StrayQuotes.mayHaveMerged(layout.header(), layout)) {
      throw strayQuote(layout.line());
    }
  }

  @Override
  public @Nullable KeyedRecord next() throws IOException {
    while (true) {
      long line = nextLine();
      List<String> cells = nextRow();
      if (cells == null) {
        return null;
      } else if (TableLayout.filled(cells) == 0) {
        continue;
      } else if (guessing) {
        requirePlainMeaning(line, cells);
      }
      if (names.size() > 1 && cells.equals(layout.header())) {
        remarks.add(line, "The header came again, and was passed over");
      } else if (names.size() > 1
          && TableLayout.filled(cells) == 1
          && NO_ROW.matcher(cells.get(0)).matches()) {
        remarks.add(line, "A comment was passed over");
      } else if (key(cells).isEmpty() && cells.stream().anyMatch(TOTAL.asMatchPredicate())) {
        remarks.add(line, "A row of totals was passed over");
      } else {
        return record(line, cells);
      }
    }
  }

  private void requirePlainMeaning(long line, List<String> cells) {
    if (layout.format().isQuoteCharacterSet()) {
      if (StrayQuotes.mayHaveMerged(cells, layout)) {
        throw strayQuote(line);
      }
    } else if (cells.size() < names.size()
        && cells.stream().anyMatch(cell -> cell.startsWith("\"") != cell.endsWith("\""))) {
      // It may be one line of a cell in quotes, and would be stored as a row of its own.
      throw strayQuote(line);
    } else if (cells.stream().anyMatch(cell -> cell.startsWith("\""))) {
      remarks.add(
          line, "A cell begins with a quote, which was stored as text like the file's others");
    }
  }

  private static BadRecord strayQuote(long line) {
    return new BadRecord(
        line,
        "A quote here may be text, or may join several cells or lines into one. " + SAY_WHICH);
  }

  private KeyedRecord record(long line, List<String> cells) {
    if (cells.size() > names.size()
        && TableLayout.filled(cells.subList(names.size(), cells.size())) > 0) {
      throw new BadRecord(
          line,
          "The row has "
              + Words.count(cells.size(), "cell")
              + ", but the header has "
              + names.size()
              + ". Put a cell that contains "
              + Words.quoted(layout.format().getDelimiterString())
              + " in double quotes.");
    }
    String key = key(cells);
    if (TOTAL.matcher(key).matches()) {
      remarks.add(line, "The row was stored, though its key suggests a row of totals");
    } else if (cells.get(0).startsWith("# ") && !key.isEmpty()) {
      remarks.add(line, "The row was stored, though it begins like a comment");
    } else if (key.isEmpty()) {
      throw new BadRecord(
          line,
          "The row has nothing in the column "
              + Words.quoted(names.get(layout.keyColumn()))
              + ". Give it a key, or delete it if it is a note.");
    }
    var object = new LinkedHashMap<String, String>();
    boolean isShort = false;
    for (int column = 0; column < names.size(); column++) {
      String cell = column < cells.size() ? cells.get(column) : "";
      boolean named = !TableLayout.trim(layout.header().get(column)).isEmpty();
      isShort |= named && column >= cells.size();
      if (named || !cell.isEmpty()) {
        object.put(names.get(column), cell);
      }
      if (!named && !cell.isEmpty()) {
        remarks.add(line, "A column has no name, so it is called \"column\" and its number");
      }
    }
    if (isShort) {
      remarks.add(
          line, "The row has fewer cells than the header, and the rest were stored as empty");
    }
    return new KeyedRecord(
        line, ByteString.copyFromUtf8(key), ByteString.copyFromUtf8(Json.write(object)));
  }

  private String key(List<String> cells) {
    return layout.keyColumn() < cells.size() ? TableLayout.trim(cells.get(layout.keyColumn())) : "";
  }

  private List<String> names() {
    List<String> written = layout.header().stream().map(TableLayout::trim).toList();
    String key = written.get(layout.keyColumn());
    if (written.lastIndexOf(key) != layout.keyColumn()) {
      throw new BadRecord(
          layout.line(),
          "Two columns are called " + Words.quoted(key) + ". Rename the one that is not the key.");
    }
    var taken = new HashSet<>(written);
    var distinct = new LinkedHashSet<String>();
    for (String name : written) {
      if (name.isEmpty() || !distinct.add(name)) {
        String other = (name.isEmpty() ? "column" : name) + " " + (distinct.size() + 1);
        while (!taken.add(other)) {
          other += "_";
        }
        distinct.add(other);
        if (!name.isEmpty()) {
          remarks.add(
              layout.line(), "A name comes twice, so the later column has its number after it");
        }
      }
    }
    return List.copyOf(distinct);
  }

  private long nextLine() {
    return layout.line() + parser.getCurrentLineNumber();
  }

  private @Nullable List<String> nextRow() throws IOException {
    long line = nextLine();
    input.forget();
    try {
      return rows.hasNext() ? rows.next().toList() : null;
    } catch (UncheckedIOException e) {
      if (e.getCause() instanceof CSVException) {
        throw new BadRecord(
            line,
            "A cell in quotes is not closed, or text follows its closing quote. Put the whole cell"
                + " in double quotes, and write a quote inside it twice. If the file's quotes are"
                + " all text, give --quotes text.");
      }
      throw e;
    }
  }

  private static BadRecord noHeader(String head, String key) {
    return new BadRecord(
        1,
        "This is not JSON, and no header names the column "
            + Words.quoted(key)
            + " for --key. The likeliest header has "
            + TableLayout.likelyHeader(head).stream()
                .limit(10)
                .map(Words::quoted)
                .collect(Collectors.joining(", "))
            + ".");
  }
}
