package dev.arkdb.client.tls;

import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import javax.net.ssl.X509TrustManager;

/** One end of a TLS connection: its certificate and key, and whom it accepts at the other end. */
public record Identity(
    List<X509Certificate> chain,
    PrivateKey key,
    X509TrustManager authorities,
    String set,
    String role) {
  private static final List<String> ROLES = List.of("member", "admin", "read-write", "read-only");

  /** The texts of tls.crt, tls.key and ca.crt. */
  public record Texts(String certificate, String key, String authorities) {
    @Override
    public String toString() {
      return "Texts[a private key is not printed]";
    }
  }

  /** Reads the texts. Errors name each file with {@code folder} before it. */
  public static Identity parse(Texts texts, String folder) {
    List<X509Certificate> chain = Pem.certificates(texts.certificate, folder + "tls.crt");
    X509Certificate own = chain.get(0);
    Optional<String> set = subject(own, "O");
    Optional<String> role = roleOf(own);
    if (set.isEmpty() || role.isEmpty()) {
      throw new IllegalArgumentException(
          folder
              + "tls.crt has the subject \""
              + own.getSubjectX500Principal()
              + "\". It needs one O, the name of the set, and one OU: member, admin, read-write or"
              + " read-only.");
    }
    KeyType.requireUsable(own.getPublicKey(), folder + "tls.crt");
    return new Identity(
        chain,
        Pem.privateKey(texts.key, own.getPublicKey(), folder + "tls.key"),
        Pem.trusting(texts.authorities, folder + "ca.crt"),
        set.get(),
        role.get());
  }

  public static Optional<String> roleOf(X509Certificate certificate) {
    return subject(certificate, "OU").filter(ROLES::contains);
  }

  /** The same certificate and key, with other authorities. */
  Identity trusting(X509TrustManager others) {
    return new Identity(chain, key, others, set, role);
  }

  /** Throws what a client with these authorities would say of this certificate on a member. */
  public void checkOwn() throws CertificateException {
    checkServer(chain.toArray(X509Certificate[]::new), SessionCheck.ANY_EXCHANGE);
  }

  void checkClient(X509Certificate[] peer, String authType) throws CertificateException {
    checkSet(peer[0]);
    checkDates(peer[0]);
    authorities.checkClientTrusted(peer, authType);
    if (roleOf(peer[0]).isEmpty()) {
      throw new CertificateException("its OU names no role");
    }
  }

  void checkServer(X509Certificate[] peer, String authType) throws CertificateException {
    checkSet(peer[0]);
    checkDates(peer[0]);
    try {
      authorities.checkServerTrusted(peer, authType);
    } catch (CertificateException e) {
      throw new CertificateException("no authority in ca.crt has issued it to a server", e);
    }
    if (!roleOf(peer[0]).equals(Optional.of("member"))) {
      throw new CertificateException("it is not a member's (OU=member)");
    }
  }

  private static void checkDates(X509Certificate peer) throws CertificateException {
    try {
      peer.checkValidity();
    } catch (CertificateException e) {
      throw new CertificateException(
          "it is valid from "
              + peer.getNotBefore().toInstant()
              + " to "
              + peer.getNotAfter().toInstant(),
          e);
    }
  }

  private void checkSet(X509Certificate peer) throws CertificateException {
    String theirs = subject(peer, "O").orElse("");
    if (!theirs.equals(set)) {
      throw new CertificateException(
          "it belongs to the set \"" + theirs + "\", and ours to \"" + set + "\"");
    }
  }

  /** Empty unless there is exactly one such field: a second could claim another role. */
  private static Optional<String> subject(X509Certificate certificate, String field) {
    try {
      List<String> values =
          new LdapName(certificate.getSubjectX500Principal().getName())
              .getRdns().stream()
                  .filter(part -> part.getType().equalsIgnoreCase(field))
                  .map(part -> part.size() == 1 ? part.getValue().toString() : "")
                  .toList();
      return values.size() == 1 && !values.get(0).isEmpty()
          ? Optional.of(values.get(0))
          : Optional.empty();
    } catch (InvalidNameException e) {
      return Optional.empty();
    }
  }

  @Override
  public String toString() {
    return role + " of " + set;
  }
}
