package dev.arkdb.cli.records.table;

import com.google.common.base.CharMatcher;
import dev.arkdb.cli.records.ImportFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/**
 * How a CSV or TSV file was saved, as its beginning shows. The header is the row that names the
 * key's column, and the delimiter is the one that makes it so.
 *
 * @param offset where the header begins in the text
 */
record TableLayout(CSVFormat format, int offset, long line, List<String> header, int keyColumn) {
  private static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|');
  private static final int HEADER_LINES = 50;
  private static final Pattern LINE_END = Pattern.compile("\r\n|\r|\n");

  /** Empty if no early line names the key. */
  static Optional<TableLayout> find(String head, String key, Quotes quotes) {
    TableLayout best = null;
    Matcher ends = LINE_END.matcher(head);
    int offset = 0;
    for (int line = 1; line <= HEADER_LINES; line++) {
      for (char delimiter : DELIMITERS) {
        TableLayout found = at(head, offset, line, delimiter, key, quotes);
        // A title or a note may name the key too, but then the rows below are wider than it.
        if (found != null && (best == null || found.isBetterThan(best))) {
          best = found;
        }
      }
      if (!ends.find()) {
        break;
      }
      offset = ends.end();
    }
    return Optional.ofNullable(best).map(layout -> layout.withQuoting(head, quotes));
  }

  /** The cells of the first line that looks like a header, for a message. */
  static List<String> likelyHeader(String head) {
    return head.lines()
        .limit(HEADER_LINES)
        .flatMap(line -> DELIMITERS.stream().map(each -> firstRow(line, format(each))))
        .max(Comparator.comparingLong(TableLayout::filled))
        .orElse(List.of());
  }

  /** Whether rows as full as the header stand right above it, so that it may be a row of data. */
  boolean followsRows(String head) {
    List<String> above = head.substring(0, offset).lines().toList();
    return above.size() >= 2
        && filled(header) > 1
        && above.subList(above.size() - 2, above.size()).stream()
            .allMatch(
                row -> !row.startsWith("#") && filled(firstRow(row, format)) >= filled(header));
  }

  static long filled(List<String> cells) {
    return cells.stream().filter(cell -> !trim(cell).isEmpty()).count();
  }

  /** Without the spaces around it, the unbreakable ones of web pages too. */
  static String trim(String cell) {
    return CharMatcher.whitespace().trimFrom(cell);
  }

  private boolean isBetterThan(TableLayout earlier) {
    int width = earlier.header.size();
    while (trim(earlier.header.get(width - 1)).isEmpty()) {
      width--;
    }
    if (line == earlier.line) {
      return header.size() > earlier.header.size();
    }
    // A row that is as wide, or that another delimiter splits, is data under the earlier header.
    return filled(header) > width
        && (width == 1 || format.getDelimiterString().equals(earlier.format.getDelimiterString()));
  }

  private static @Nullable TableLayout at(
      String head, int offset, int line, char delimiter, String key, Quotes quotes) {
    String rest = head.substring(offset);
    CSVFormat format = format(delimiter);
    if (quotes == Quotes.TEXT) {
      format = format.builder().setQuote(null).get();
    } else if (rest.startsWith("'")) {
      format = format.builder().setQuote('\'').get();
    }
    List<String> cells = firstRow(rest, format);
    // A header with spaces around its names was typed or lined up, and so were its rows.
    if (cells.isEmpty()
        || cells.stream().anyMatch(cell -> cell.startsWith(" ") || cell.endsWith(" "))) {
      format = format.builder().setIgnoreSurroundingSpaces(true).get();
      cells = firstRow(rest, format);
    }
    int column = column(cells, key);
    return column < 0 ? null : new TableLayout(format, offset, line, cells, column);
  }

  private static int column(List<String> cells, String key) {
    List<UnaryOperator<String>> spellings =
        List.of(
            name -> name,
            name -> name.toLowerCase(Locale.ROOT),
            name -> name.toLowerCase(Locale.ROOT).replaceAll("[\\h\\v_#-]", ""));
    for (UnaryOperator<String> spelling : spellings) {
      String wanted = spelling.apply(trim(key));
      int column = cells.stream().map(TableLayout::trim).map(spelling).toList().indexOf(wanted);
      if (column >= 0 && !wanted.isEmpty()) {
        return column;
      }
    }
    return -1;
  }

  /** Spreadsheets double a quote. Databases may put a backslash before it, or in TSV, nothing. */
  private TableLayout withQuoting(String head, Quotes quotes) {
    String rows = head.substring(offset);
    var candidates = new ArrayList<>(List.of(format));
    if (quotes != Quotes.TEXT && rows.contains("\\\"")) {
      candidates.add(format.builder().setEscape('\\').get());
    }
    if (quotes == Quotes.AUTO && mayEncloseNothing(head)) {
      // A quote after a backslash may be an escape, and then it shows nothing.
      boolean text = StrayQuotes.areText(rows.replace("\\\"", ""), header.size());
      candidates.add(text ? 0 : candidates.size(), format.builder().setQuote(null).get());
    }
    return new TableLayout(
        candidates.stream().filter(each -> parses(rows, each)).findFirst().orElse(format),
        offset,
        line,
        header,
        keyColumn);
  }

  /** Whether it is TSV, and its header has no quotes. */
  boolean mayEncloseNothing(String head) {
    return format.getDelimiterString().equals("\t")
        && !head.startsWith("\"", offset)
        && !head.startsWith("'", offset);
  }

  /** The beginning of a longer file may end inside quotes. */
  private static boolean parses(String rows, CSVFormat format) {
    boolean cut = rows.length() > ImportFile.HEAD_CHARACTERS / 2;
    try (CSVParser parser = CSVParser.parse(rows, format.builder().setLenientEof(cut).get())) {
      return !parser.getRecords().isEmpty();
    } catch (IOException | UncheckedIOException e) {
      return false;
    }
  }

  private static CSVFormat format(char delimiter) {
    return CSVFormat.RFC4180.builder().setDelimiter(delimiter).get();
  }

  /** Empty if the text does not begin with a row of this format. */
  private static List<String> firstRow(String text, CSVFormat format) {
    try (CSVParser parser = CSVParser.parse(text, format)) {
      return parser.stream().findFirst().map(CSVRecord::toList).orElse(List.of());
    } catch (IOException | UncheckedIOException e) {
      return List.of();
    }
  }
}
