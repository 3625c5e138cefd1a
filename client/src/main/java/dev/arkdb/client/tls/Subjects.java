package dev.arkdb.client.tls;

import dev.arkdb.api.v1.CertificateSubject;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/** Reads who a certificate says that its holder is. */
public final class Subjects {
  /** The role of a certificate that stands for the user with its CN. */
  static final String USER = "user";

  private static final List<String> UNITS =
      List.of("member", "admin", "read-write", "read-only", USER);

  private Subjects() {}

  /** That of the other end of a session. It is empty if that showed no certificate. */
  public static CertificateSubject of(SSLSession session) {
    try {
      var peer = (X509Certificate) session.getPeerCertificates()[0];
      return CertificateSubject.newBuilder()
          .setRole(role(peer))
          .setName(field(peer, "CN").orElse(""))
          .setUid(field(peer, "UID").orElse(""))
          .build();
    } catch (SSLPeerUnverifiedException none) {
      return CertificateSubject.getDefaultInstance();
    }
  }

  static String role(X509Certificate certificate) {
    return field(certificate, "OU").filter(UNITS::contains).orElse(USER);
  }

  /**
   * Whether its OU is one of Ark's. Its O must then name the set. In any other, the O means
   * nothing.
   */
  static boolean namesSet(X509Certificate certificate) {
    return field(certificate, "OU").filter(UNITS::contains).isPresent();
  }

  static boolean namesNobody(X509Certificate certificate) {
    return role(certificate).equals(USER) && field(certificate, "CN").isEmpty();
  }

  /** Empty unless there is exactly one such field: a second could claim another role. */
  static Optional<String> field(X509Certificate certificate, String field) {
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
}
