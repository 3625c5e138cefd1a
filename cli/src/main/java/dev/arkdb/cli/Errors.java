package dev.arkdb.cli;

import dev.arkdb.cli.output.Output;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.OutcomeUnknownException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine;

/** Turns whatever ended a command into one message and an exit code. */
public final class Errors {
  private Errors() {}

  static int failed(Exception error, CommandLine command, CommandLine.ParseResult parsed) {
    if (error instanceof Output.ReaderGone) {
      return 0;
    }
    CommandFailure failure = explain(error);
    command.getOut().flush();
    command.getErr().println(withoutPasswords(String.valueOf(failure.getMessage())));
    if (System.getenv("ARK_DEBUG") != null) {
      error.printStackTrace(command.getErr());
    }
    return failure.exitCode();
  }

  /** The message and exit code for an error, however a future has wrapped it. */
  public static CommandFailure explain(Throwable error) {
    Throwable cause = error.getCause();
    if (cause != null
        && (error instanceof CompletionException
            || error instanceof ExecutionException
            || error instanceof UncheckedIOException)) {
      return explain(cause);
    }
    String message = String.valueOf(error.getMessage());
    if (error instanceof CommandFailure failure) {
      return failure;
    } else if (error instanceof OutcomeUnknownException) {
      return new CommandFailure(CommandFailure.OUTCOME_UNKNOWN, message);
    } else if (error instanceof ArkException) {
      return new CommandFailure(message);
    } else if (error instanceof InterruptedException) {
      return new CommandFailure("Interrupted.");
    } else if (error instanceof NoSuchFileException) {
      return new CommandFailure(message + " does not exist.");
    } else if (error instanceof AccessDeniedException) {
      return new CommandFailure("This user has no permission for " + message + ".");
    } else if (error instanceof FileAlreadyExistsException) {
      return new CommandFailure(message + " already exists.");
    } else if (error instanceof NotDirectoryException) {
      return new CommandFailure(message + " is not a directory.");
    } else if (error instanceof IOException) {
      return new CommandFailure(sentence(message));
    }
    return new CommandFailure(
        "Ark has a bug: " + error + ". Run again with ARK_DEBUG=1, and report what it prints.");
  }

  /** A URL with a password may have been taken for the name of a file, or for another argument. */
  static String withoutPasswords(String message) {
    return message.replaceAll("(\\w:/{1,2})[^\\s/:@]*:\\S*@", "$1...@");
  }

  static String sentence(String text) {
    return text.endsWith(".") || text.endsWith("?") ? text : text + ".";
  }
}
