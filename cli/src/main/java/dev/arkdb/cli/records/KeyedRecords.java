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

  /** In a dump of etcd, its revision, once a record has been read. Otherwise it is 0. */
  default long revision() {
    return 0;
  }
}
