package dev.arkdb.cli;

import dev.arkdb.client.Tls;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags --timeout and --tls-dir, for any command to mix in. */
public final class CallOptions {
  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      defaultValue = "${env:ARK_TIMEOUT:-5s}",
      description = "How long each call may take, with its retries. Default: ARK_TIMEOUT, or 5s.")
  private Duration timeout;

  @Mixin private TlsOption tls;

  public Duration timeout() {
    return timeout;
  }

  /** The certificates, or null for plain text. */
  public @Nullable Tls tls() {
    return tls.load();
  }
}
