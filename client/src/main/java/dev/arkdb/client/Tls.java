package dev.arkdb.client;

import dev.arkdb.client.tls.CertificateDirectory;
import dev.arkdb.client.tls.CurrentKey;
import dev.arkdb.client.tls.CurrentTrust;
import dev.arkdb.client.tls.Identity;
import dev.arkdb.client.tls.SessionCheck;
import dev.arkdb.client.transport.Credentials;
import io.grpc.ChannelCredentials;
import io.grpc.TlsChannelCredentials;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.netty.handler.ssl.ClientAuth;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Locale;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;

/**
 * Certificates for mutual TLS. The O of a certificate's subject names its set, and the OU its role.
 * Each end requires a trusted chain and its own O of the other, and a client requires that the
 * server is a member. Host names are not checked. A certificate with no role stands for the user
 * with its CN, whatever its O.
 */
public final class Tls implements Credentials {
  /** What a certificate allows. {@link #toString} gives the OU. */
  public enum Role {
    MEMBER,
    ADMIN,
    READ_WRITE,
    READ_ONLY,
    /** What the set's user with the certificate's CN may do. */
    USER;

    private static Role named(String unit) {
      return valueOf(unit.toUpperCase(Locale.ROOT).replace('-', '_'));
    }

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  private final Supplier<Identity> current;

  private Tls(Supplier<Identity> current) {
    this.current = current;
  }

  /**
   * Uses tls.crt, tls.key and ca.crt in a directory. Each new connection sees their latest content,
   * and one whose certificates have expired or lost their authority is replaced. A client that logs
   * in with a password needs only ca.crt.
   *
   * @throws IllegalArgumentException if a file is missing or wrong; the message says which and how
   */
  public static Tls fromDirectory(Path directory) {
    return new Tls(new CertificateDirectory(directory));
  }

  /** Uses the PEM texts of a certificate chain, its key, and one or more authorities. */
  public static Tls of(String certificatePem, String keyPem, String authoritiesPem) {
    var identity = Identity.parse(new Identity.Texts(certificatePem, keyPem, authoritiesPem), "");
    return new Tls(() -> identity);
  }

  /** The role in our own certificate. */
  public Role role() {
    return Role.named(current.get().role());
  }

  /** When our own certificate ends. */
  public Instant expiry() {
    return current.get().chain().stream()
        .findFirst()
        .map(own -> own.getNotAfter().toInstant())
        .orElse(Instant.MAX);
  }

  @Override
  public ChannelCredentials channelCredentials() {
    return TlsChannelCredentials.newBuilder()
        .keyManager(new CurrentKey(current))
        .trustManager(new CurrentTrust(current))
        .build();
  }

  @Override
  public BooleanSupplier endOf(SSLSession session) {
    var check = new SessionCheck(session, false);
    return () -> check.test(current.get());
  }

  /** What the files hold now. It is for a member's own use, and may change. */
  public Identity identity() {
    return current.get();
  }

  /** It is for a member's own use, and may change. */
  public SslContext serverContext() {
    try {
      return GrpcSslContexts.configure(SslContextBuilder.forServer(new CurrentKey(current)))
          .trustManager(new CurrentTrust(current))
          // A caller with no certificate can do nothing but log in.
          .clientAuth(ClientAuth.OPTIONAL)
          // A resumed session shows no certificate, and so would outlive the one that it had.
          .sessionTimeout(1)
          .build();
    } catch (SSLException e) {
      throw new IllegalStateException("This Java runtime cannot serve TLS.", e);
    }
  }
}
