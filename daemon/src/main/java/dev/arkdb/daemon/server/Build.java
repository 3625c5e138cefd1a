package dev.arkdb.daemon.server;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.daemon.consensus.messages.Release;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Properties;

/** What this program says of itself. */
final class Build {
  static final Release RELEASE = new Release(version() + commit(), Release.LEVEL);

  private Build() {}

  /** The version is in the jar's manifest, so classes that run without one have none. */
  private static String version() {
    return requireNonNullElse(Build.class.getPackage().getImplementationVersion(), "development");
  }

  /** Empty if the program was not built from a clone. */
  private static String commit() {
    var properties = new Properties();
    try (InputStream file = Build.class.getResourceAsStream("commit.properties")) {
      if (file != null) {
        properties.load(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    String commit = properties.getProperty("git.commit.id.abbrev", "");
    return commit.isEmpty() ? "" : "+" + commit;
  }
}
