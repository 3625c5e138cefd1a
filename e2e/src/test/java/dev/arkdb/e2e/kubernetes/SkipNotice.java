package dev.arkdb.e2e.kubernetes;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.TestWatcher;

/**
 * Notes each test that the cluster cannot run. Maven only counts them; e2e/run prints this list.
 */
interface SkipNotice extends TestWatcher {
  @Override
  default void testAborted(ExtensionContext test, Throwable reason) {
    String line =
        "%s.%s: %s%n"
            .formatted(
                test.getRequiredTestClass().getSimpleName(),
                test.getRequiredTestMethod().getName(),
                reason.getMessage());
    try {
      Files.writeString(
          Cluster.ROOT.resolve("e2e/target/skipped.txt"),
          line,
          StandardOpenOption.CREATE,
          StandardOpenOption.APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
