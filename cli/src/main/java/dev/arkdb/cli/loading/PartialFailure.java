package dev.arkdb.cli.loading;

import dev.arkdb.cli.Errors;
import dev.arkdb.cli.records.BadRecord;
import java.util.concurrent.CompletionException;

/** Words the failure of one write among many. */
public final class PartialFailure {
  private PartialFailure() {}

  /** The client's "nothing" speaks of one batch, and would be read as the whole input. */
  public static String cause(Throwable error) {
    Throwable inner = error instanceof CompletionException ? error.getCause() : error;
    return inner instanceof BadRecord
        ? String.valueOf(inner.getMessage())
        : String.valueOf(Errors.explain(error).getMessage())
            .replaceAll(" Nothing (was written|changed)\\.", "");
  }
}
