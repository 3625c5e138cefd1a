package dev.arkdb.client.tls;

import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * One end of a TLS connection: its certificate and key, and whom it accepts at the other end.
 *
 * @param chain empty, and the key null, for a client that has only a password
 * @param set empty if its certificate names none. It then takes any member of its authorities.
 */
public record Identity(
    List<X509Certificate> chain,
    @Nullable PrivateKey key,
    X509TrustManager authorities,
    String set,
    String role) {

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
    String set = Subjects.namesSet(own) ? Subjects.field(own, "O").orElse("") : "";
    if ((Subjects.namesSet(own) && set.isEmpty()) || Subjects.namesNobody(own)) {
      throw new IllegalArgumentException(
          folder
              + "tls.crt has the subject \""
              + own.getSubjectX500Principal()
              + "\". It needs one O, the name of the set, and one OU: member, admin, read-write or"
              + " read-only. That of a user needs only a CN.");
    }
    KeyType.requireUsable(own.getPublicKey(), folder + "tls.crt");
    return new Identity(
        chain,
        Pem.privateKey(texts.key, own.getPublicKey(), folder + "tls.key"),
        Pem.trusting(texts.authorities, folder + "ca.crt"),
        set,
        Subjects.role(own));
  }

  static Identity withoutCertificate(String authorities, String folder) {
    return new Identity(
        List.of(), null, Pem.trusting(authorities, folder + "ca.crt"), "", Subjects.USER);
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
    if (Subjects.namesSet(peer[0])) {
      checkSet(peer[0]);
    }
    checkDates(peer[0]);
    authorities.checkClientTrusted(peer, authType);
    if (Subjects.namesNobody(peer[0])) {
      throw new CertificateException("its OU names no role, and it has no CN");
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
    if (!Subjects.role(peer[0]).equals("member")) {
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
    String theirs = Subjects.field(peer, "O").orElse("");
    if (!set.isEmpty() && !theirs.equals(set)) {
      throw new CertificateException(
          "it belongs to the set \"" + theirs + "\", and ours to \"" + set + "\"");
    }
  }

  @Override
  public String toString() {
    return role + " of " + set;
  }
}
