package dev.arkdb.cli;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Options;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that say which set a command talks to, for any command to mix in. */
public final class SetOptions {
  private static final String DEFAULT_ENDPOINT = "127.0.0.1:7400";

  @Option(
      names = "--endpoints",
      paramLabel = "HOST:PORT,...",
      defaultValue = "${env:ARK_ENDPOINTS}",
      description = "One or more members. Default: ARK_ENDPOINTS, or " + DEFAULT_ENDPOINT + ".")
  private @Nullable String endpoints;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      defaultValue = "${env:ARK_TIMEOUT:-5s}",
      description = "How long each call may take, with its retries. Default: ARK_TIMEOUT, or 5s.")
  private Duration timeout;

  @Mixin private TlsOption tls;

  public List<Address> endpoints() {
    try {
      return Address.parseList(
          endpoints == null || endpoints.isBlank() ? DEFAULT_ENDPOINT : endpoints);
    } catch (IllegalArgumentException e) {
      throw CommandFailure.usage("In --endpoints or ARK_ENDPOINTS: " + e.getMessage());
    }
  }

  public Duration timeout() {
    return timeout;
  }

  /** The certificates, or null for plain text. */
  public @Nullable Tls tls() {

    return tls.load();
  }

  /** A client with these flags, and otherwise the default options. */
  public ArkClient connect() {
    return client(Options.DEFAULT).build();
  }

  /** A client with these flags, and the given options but for their timeout. */
  public ArkClient.Builder client(Options options) {
    return ArkClient.builder(endpoints()).tls(tls()).options(options.timeout(timeout()));
  }
}
