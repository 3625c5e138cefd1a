package dev.arkdb.cli.records.table;

import com.google.common.base.CharMatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Tells quotes that are text from those that enclose a cell. A title that begins with one and an
 * inch mark some rows later make a well-formed cell, which swallows the rows between them.
 */
final class StrayQuotes {
  /** The beginning of a longer file may end inside the last. */
  private static final Pattern ENCLOSED_IN_TSV =
      Pattern.compile("(?<![^\t\r\n]) *+\"(?:[^\"]++|\"\")*+(?:\" *+(?![^\t\r\n])|\\z)");

  private static final Pattern LINE_END = Pattern.compile("\r\n|\r|\n");

  private StrayQuotes() {}

  /** Whether these lines of a TSV file were written by a program that encloses no cell. */
  static boolean areText(String rows, int width) {
    if (ENCLOSED_IN_TSV.matcher(rows).replaceAll("").contains("\"")) {
      return true;
    }
    List<String> enclosed = enclosed(rows);
    List<String> lines = rows.lines().filter(line -> !line.isBlank()).toList();
    return !enclosed.isEmpty()
        && enclosed.stream().allMatch(cell -> cell.contains("\t") && !cell.contains("\"\""))
        && lines.stream().allMatch(line -> CharMatcher.is('\t').countIn(line) == width - 1);
  }

  /** Whether a cell of a TSV file is in quotes that a spreadsheet would not have added. */
  static boolean areNeedless(String rows) {
    return enclosed(rows).stream().anyMatch(cell -> cell.matches(" *\"[^\"\t\r\n,;]+\" *"));
  }

  private static List<String> enclosed(String rows) {
    return ENCLOSED_IN_TSV.matcher(rows).results().map(MatchResult::group).toList();
  }

  /** Whether a row that was read with enclosing quotes looks like several rows, or more cells. */
  static boolean mayHaveMerged(List<String> cells, TableLayout layout) {
    int width = layout.header().size();
    String delimiter = layout.format().getDelimiterString();
    if (cells.stream().noneMatch(StrayQuotes::spansLines)) {
      int enclosed = cells.stream().mapToInt(cell -> delimiters(cell, layout)).sum();
      return cells.size() < width && cells.size() + enclosed == width;
    } else if (layout.keyColumn() < cells.size()
        && spansLines(TableLayout.trim(cells.get(layout.keyColumn())))) {
      return true;
    }
    // Whoever doubled a quote inside a cell meant the quotes around it.
    List<String> doubtful =
        cells.stream()
            .filter(cell -> spansLines(cell) && !hasDoubledQuote(cell, delimiter))
            .toList();
    if (doubtful.stream().noneMatch(cell -> cell.contains(delimiter))) {
      return false;
    }
    List<Integer> widths = widthsOfLines(cells, layout);
    long full = widths.stream().filter(each -> each == width).count();
    return delimiter.equals("\t")
        || cells.size() != width
        || (full > 1 && 2 * full >= widths.size());
  }

  /**
   * A quote that stands alone between delimiters does not count. It may be the empty cell of a row
   * that a stray quote has joined to this one.
   */
  private static boolean hasDoubledQuote(String cell, String delimiter) {
    return Pattern.compile("[^\r\n" + delimiter + "]\"|\"[^\r\n" + delimiter + "]")
        .matcher(cell)
        .find();
  }

  /** How many cells each line would have as a row of its own. Blank lines are left out. */
  private static List<Integer> widthsOfLines(List<String> cells, TableLayout layout) {
    var widths = new ArrayList<Integer>();
    int width = 0;
    for (String cell : cells) {
      String[] parts = LINE_END.split(cell, -1);
      width += 1 + (parts.length == 1 ? 0 : delimiters(parts[0], layout));
      for (int part = 1; part < parts.length; part++) {
        if (part == 1 || !parts[part - 1].isBlank()) {
          widths.add(width);
        }
        width = 1 + delimiters(parts[part], layout);
      }
    }
    widths.add(width);
    return widths;
  }

  /** A comma with a space after it is prose, unless the header has those too. */
  private static int delimiters(String text, TableLayout layout) {
    char delimiter = layout.format().getDelimiterString().charAt(0);
    boolean spaced = delimiter == '\t' || layout.format().getIgnoreSurroundingSpaces();
    return CharMatcher.is(delimiter).countIn(spaced ? text : text.replace(delimiter + " ", ""));
  }

  private static boolean spansLines(String cell) {
    return cell.indexOf('\n') >= 0 || cell.indexOf('\r') >= 0;
  }
}
