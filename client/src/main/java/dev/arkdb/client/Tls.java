package dev.arkdb.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.grpc.ChannelCredentials;
import io.grpc.ServerCredentials;
import io.grpc.TlsChannelCredentials;
import io.grpc.TlsServerCredentials;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Locale;
import java.util.function.Supplier;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/**
 * Certificates for mutual TLS. The O of a certificate's subject names its set, and the OU its role.
 * Each end requires a trusted chain and its own O of the other, and a client requires that the
 * server is a member. Host names are not checked.
 */
public final class Tls {
  /** What a certificate allows. {@link #toString} gives the OU. */
  public enum Role {
    MEMBER,
    ADMIN,
    READ_WRITE,
    READ_ONLY;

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
   * Uses tls.crt, tls.key and ca.crt in a directory. Each new connection sees their latest content.
   *
   * @throws IllegalArgumentException if a file is missing or wrong; the message says which and how
   */
  public static Tls fromDirectory(Path directory) {
    return new Tls(new Directory(directory));
  }

  /** Uses the PEM texts of a certificate chain, its key, and one or more authorities. */
  public static Tls of(String certificatePem, String keyPem, String authoritiesPem) {
    var identity = Identity.parse(new Identity.Texts(certificatePem, keyPem, authoritiesPem), "");
    return new Tls(() -> identity);
  }

  /** The role of the other end of a session that these credentials accepted. */
  public static Role roleOf(SSLSession session) {
    try {
      return Identity.roleOf((X509Certificate) session.getPeerCertificates()[0])
          .orElseThrow(() -> new IllegalArgumentException("The certificate names no role."));
    } catch (SSLPeerUnverifiedException e) {
      throw new IllegalArgumentException("The other end showed no certificate.", e);
    }
  }

  /** The role in our own certificate. */
  public Role role() {
    return current.get().role();
  }

  /** When our own certificate ends. */
  public Instant expiry() {
    return current.get().chain().get(0).getNotAfter().toInstant();
  }

  public ChannelCredentials channelCredentials() {
    return TlsChannelCredentials.newBuilder()
        .keyManager(new CurrentKey(current))
        .trustManager(new CurrentTrust(current))
        .build();
  }

  public ServerCredentials serverCredentials() {
    return TlsServerCredentials.newBuilder()
        .keyManager(new CurrentKey(current))
        .trustManager(new CurrentTrust(current))
        .clientAuth(TlsServerCredentials.ClientAuth.REQUIRE)
        .build();
  }

  private static final class Directory implements Supplier<Identity> {
    private static final int MAX_FILE_BYTES = 1 << 20;

    private final Path path;
    private Identity.Texts texts;
    private Identity identity;
    private String lastComplaint = "";

    Directory(Path path) {
      this.path = path;
      this.texts = read(path);
      this.identity = Identity.parse(texts, path + "/");
    }

    /** Half-replaced files must not take a member down, so the last good ones stay in use. */
    @Override
    public synchronized Identity get() {
      try {
        Identity.Texts latest = read(path);
        if (!latest.equals(texts)) {
          identity = Identity.parse(latest, path + "/");
          texts = latest;
        }
        lastComplaint = "";
      } catch (IllegalArgumentException e) {
        String complaint = e.getMessage() + " The earlier certificates stay in use.";
        if (!complaint.equals(lastComplaint)) {
          System.getLogger(Tls.class.getName()).log(System.Logger.Level.WARNING, complaint);
          lastComplaint = complaint;
        }
      }
      return identity;
    }

    private static Identity.Texts read(Path directory) {
      return new Identity.Texts(
          text(directory.resolve("tls.crt")),
          text(directory.resolve("tls.key")),
          text(directory.resolve("ca.crt")));
    }

    private static String text(Path file) {
      try (var in = Files.newInputStream(file)) {
        // PEM is ASCII, so dropping zero bytes also reads the UTF-16 that PowerShell's > writes.
        return new String(in.readNBytes(MAX_FILE_BYTES), ISO_8859_1).replace("\0", "");
      } catch (NoSuchFileException e) {
        throw new IllegalArgumentException(
            file + " does not exist. A TLS directory holds tls.crt, tls.key and ca.crt.", e);
      } catch (IOException e) {
        throw new IllegalArgumentException(
            file + " cannot be read. Check that it is a file that this user may read.", e);
      }
    }
  }
}
