package dev.arkdb.cli.records;

/** The input cannot be used from this line on. The message is a sentence for people. */
public final class BadRecord extends RuntimeException {
  public BadRecord(long line, String fault) {
    super("Line " + line + ": " + fault);
  }
}
