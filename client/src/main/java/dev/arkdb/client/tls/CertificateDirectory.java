package dev.arkdb.client.tls;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The identity in tls.crt, tls.key and ca.crt of a directory, read afresh whenever it is asked for.
 * A client that has only a password begins with ca.crt alone.
 */
public final class CertificateDirectory implements Supplier<Identity> {

  private final Path path;
  private Identity.@Nullable Texts texts;
  private String authorities;
  private Identity identity;
  private String lastComplaint = "";

  public CertificateDirectory(Path path) {
    this.path = path;
    this.authorities = text(path.resolve("ca.crt"));
    this.texts = hasOnlyAuthorities() ? null : read();
    this.identity =
        texts == null
            ? Identity.withoutCertificate(authorities, path + "/")
            : Identity.parse(texts, path + "/");
  }

  /** Half-replaced files must not take a member down, so the last good ones stay in use. */
  @Override
  public synchronized Identity get() {
    try {
      // Apart from the rest, or a bad certificate would keep a removed authority trusted.
      String trusted = text(path.resolve("ca.crt"));
      if (!trusted.equals(authorities)) {
        identity = identity.trusting(Pem.trusting(trusted, path + "/ca.crt"));
        authorities = trusted;
      }
      Identity.Texts latest = texts == null && hasOnlyAuthorities() ? null : read();
      if (latest != null && !latest.equals(texts)) {
        identity = Identity.parse(latest, path + "/");
        texts = latest;
      }
      lastComplaint = "";
    } catch (IllegalArgumentException e) {
      String complaint = e.getMessage() + " The earlier certificates stay in use.";
      if (!complaint.equals(lastComplaint)) {
        System.getLogger(CertificateDirectory.class.getName())
            .log(System.Logger.Level.WARNING, complaint);
        lastComplaint = complaint;
      }
    }
    return identity;
  }

  private boolean hasOnlyAuthorities() {
    return Files.notExists(path.resolve("tls.crt")) && Files.notExists(path.resolve("tls.key"));
  }

  private Identity.Texts read() {
    return new Identity.Texts(
        text(path.resolve("tls.crt")), text(path.resolve("tls.key")), authorities);
  }

  private static String text(Path file) {
    try {
      return Pem.read(file);
    } catch (NoSuchFileException e) {
      throw new IllegalArgumentException(
          file + " does not exist. A TLS directory holds tls.crt, tls.key and ca.crt.", e);
    } catch (IOException e) {
      throw new IllegalArgumentException(
          file + " cannot be read. Check that it is a file that this user may read.", e);
    }
  }
}
