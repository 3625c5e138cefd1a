package dev.arkdb.cli.records;

/** The input cannot be used from this line on. The message is a sentence for people. */
public final class BadRecord extends RuntimeException {
  /** The line is 0 if the input has none. */
  public BadRecord(long line, String fault) {
    super(line == 0 ? fault : "Line " + line + ": " + fault);
  }
}
