package dev.arkdb.cli.etcd;

import dev.arkdb.cli.PasswordInput;
import dev.arkdb.client.transport.Login;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say how to reach an etcd. */
public final class EtcdFlags {
  @Option(
      names = "--etcd-tls-dir",
      paramLabel = "DIR",
      description =
          "For an etcd that uses TLS: its ca.crt, and tls.crt and tls.key if it asks for them.")
  private @Nullable Path certificates;

  @Option(
      names = "--etcd-user",
      paramLabel = "NAME",
      description = "Log in to etcd as this user. The password is ETCD_PASSWORD, or is asked for.")
  private @Nullable String user;

  public EtcdConnection connect(String url) {
    Login login =
        user == null
            ? null
            : new Login(user, PasswordInput.forLogin(user, "--etcd-user", "ETCD_PASSWORD"));
    return new EtcdConnection(url, certificates, login);
  }
}
