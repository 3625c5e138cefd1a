package dev.arkdb.cli.records.table;

/** What a quote at the beginning of a table's cell means. */
public enum Quotes {
  /** Whatever the file shows. Where it could be either, the import stops. */
  AUTO,
  /** It opens a cell that may hold delimiters and line breaks. */
  ENCLOSE,
  /** Nothing: it is text, and each line is a row. */
  TEXT
}
