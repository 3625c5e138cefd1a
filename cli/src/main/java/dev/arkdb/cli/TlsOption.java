package dev.arkdb.cli;

import dev.arkdb.client.Tls;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag --tls-dir, for any command to mix in. */
public final class TlsOption {
  @Option(
      names = "--tls-dir",
      paramLabel = "DIR",
      defaultValue = "${env:ARK_TLS_DIR}",
      description = "A directory with tls.crt, tls.key and ca.crt. Default: ARK_TLS_DIR.")
  private @Nullable Path directory;

  /** The certificates, or null for plain text. */
  public @Nullable Tls load() {
    if (directory == null || directory.toString().isEmpty()) {
      return null;
    }
    try {
      return Tls.fromDirectory(directory);
    } catch (IllegalArgumentException e) {
      throw new CommandFailure(String.valueOf(e.getMessage()));
    }
  }
}
