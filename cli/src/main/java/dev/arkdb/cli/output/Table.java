package dev.arkdb.cli.output;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** Lines up columns. They only ever widen, so a long table can be printed a part at a time. */
public final class Table {
  private static final int GAP = 3;
  private static final int WIDEST = 60;

  private final int[] widths;
  private final List<List<String>> rows = new ArrayList<>();

  public Table(String... headings) {
    widths = new int[headings.length];
    add((Object[]) headings);
  }

  /** Adds a row. Control characters, and bytes that are not UTF-8, are shown as escapes. */
  public void add(Object... cells) {
    List<String> row = Arrays.stream(cells).map(Table::printable).toList();
    for (int column = 0; column < widths.length; column++) {
      widths[column] = Math.max(widths[column], Math.min(WIDEST, width(row.get(column))));
    }
    rows.add(row);
  }

  /** The lines of the rows added since the last call. */
  public List<String> takeLines() {
    List<String> lines = rows.stream().map(this::line).toList();
    rows.clear();
    return lines;
  }

  /** Text that cannot move a terminal's cursor, or pass for another row. */
  public static String printable(Object cell) {
    boolean binary = cell instanceof ByteString bytes && !bytes.isValidUtf8();
    String text =
        cell instanceof ByteString bytes
            ? bytes.toString(binary ? ISO_8859_1 : UTF_8)
            : cell.toString();
    var shown = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '\n' || c == '\r' || c == '\t') {
        shown.append(c == '\n' ? "\\n" : c == '\r' ? "\\r" : "\\t");
      } else if (Character.isISOControl(c) || (binary && c > 0x7f)) {
        shown.append(String.format(Locale.ROOT, "\\x%02x", (int) c));
      } else {
        shown.append(c);
      }
    }
    return shown.toString();
  }

  private String line(List<String> row) {
    var line = new StringBuilder();
    for (int column = 0; column < widths.length; column++) {
      String cell = row.get(column);
      line.append(cell).append(" ".repeat(GAP + Math.max(0, widths[column] - width(cell))));
    }
    return line.toString().stripTrailing();
  }

  private static int width(String cell) {
    return cell.codePointCount(0, cell.length());
  }
}
