package dev.arkdb.cli;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Options;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Login;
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

  @Option(
      names = "--user",
      paramLabel = "NAME",
      defaultValue = "${env:ARK_USER}",
      description =
          "Log in as this user. Default: ARK_USER. The password is ARK_PASSWORD, or is asked for.")
  private @Nullable String user;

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

  /** Null if no user is given. */
  public @Nullable Login login() {
    return user == null || user.isEmpty()
        ? null
        : new Login(user, PasswordInput.forLogin(user, "--user", "ARK_PASSWORD"));
  }

  /** A client with these flags, and otherwise the default options. */
  public ArkClient connect() {
    return client(Options.DEFAULT).build();
  }

  /** A client with these flags, and the given options but for their timeout. */
  public ArkClient.Builder client(Options options) {
    ArkClient.Builder client =
        ArkClient.builder(endpoints()).tls(tls()).options(options.timeout(timeout()));
    Login login = login();
    return login == null ? client : client.login(login.user(), login.password());
  }
}
