package dev.arkdb.cli;

/** Ends a command with a message for people, an exit code, and no stack trace. */
public final class CommandFailure extends RuntimeException {
  /** Failed, and nothing changed. */
  public static final int FAILED = 1;

  public static final int USAGE = 2;
  public static final int NO_SUCH_KEY = 3;

  /** Something may have changed: the outcome is unknown, or only part of the work was done. */
  public static final int OUTCOME_UNKNOWN = 4;

  public static final int DAMAGED_DATA = 5;

  /** A comparison of a transaction failed, and its other branch applied. */
  public static final int OTHER_BRANCH = 6;

  private final int exitCode;

  public CommandFailure(String message) {
    this(FAILED, message);
  }

  public CommandFailure(int exitCode, String message) {
    super(message);
    this.exitCode = exitCode;
  }

  /** The command was given wrong arguments. */
  public static CommandFailure usage(String message) {
    return new CommandFailure(USAGE, message);
  }

  public int exitCode() {
    return exitCode;
  }
}
