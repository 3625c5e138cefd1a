package dev.arkdb.e2e.tls;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A CA whose certificates can last for seconds, which those of openssl cannot. */
final class Issuer {
  static final Duration DAY = Duration.ofDays(1);

  private final X500Name name;
  private final KeyPair keys = newKeys();
  private final String certificate;

  Issuer(String name) throws Exception {
    this.name = new X500Name("CN=" + name);
    certificate = sign(this.name, keys, DAY);
  }

  /** Replaces tls.crt and tls.key. */
  Path issue(Path folder, String role, Duration life) throws Exception {
    KeyPair own = newKeys();
    save(folder, "tls.key", pem("PRIVATE KEY", own.getPrivate().getEncoded()));
    save(folder, "tls.crt", sign(new X500Name("O=orders,OU=" + role), own, life));
    return folder;
  }

  /** Replaces ca.crt. */
  static Path trust(Path folder, Issuer... issuers) throws Exception {
    var text = new StringBuilder();
    for (Issuer issuer : issuers) {
      text.append(issuer.certificate);
    }
    save(folder, "ca.crt", text.toString());
    return folder;
  }

  @SuppressWarnings("JavaUtilDate")
  private String sign(X500Name subject, KeyPair own, Duration life) throws Exception {
    Instant now = Instant.now();
    return pem(
        "CERTIFICATE",
        new JcaX509v3CertificateBuilder(
                name,
                BigInteger.valueOf(now.toEpochMilli()),
                Date.from(now.minus(DAY)),
                Date.from(now.plus(life)),
                subject,
                own.getPublic())
            .addExtension(
                Extension.basicConstraints, true, new BasicConstraints(subject.equals(name)))
            .build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate()))
            .getEncoded());
  }

  private static KeyPair newKeys() throws Exception {
    KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(256);
    return generator.generateKeyPair();
  }

  private static String pem(String label, byte[] der) {
    return "-----BEGIN %s-----\n%s\n-----END %s-----\n"
        .formatted(label, Base64.getMimeEncoder().encodeToString(der), label);
  }

  private static void save(Path folder, String file, String text) throws Exception {
    Path next = Files.writeString(Files.createDirectories(folder).resolve("next"), text);
    Files.move(next, folder.resolve(file), ATOMIC_MOVE);
  }
}
