package dev.arkdb.cli.records;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The records of an import, one after another. */
public interface KeyedRecords {
  /**
   * The next, or null after the last.
   *
   * @throws BadRecord if what comes next cannot be stored
   */
  @Nullable KeyedRecord next() throws IOException;
}
