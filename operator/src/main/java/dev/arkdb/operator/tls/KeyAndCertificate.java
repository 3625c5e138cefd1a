package dev.arkdb.operator.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.net.InetAddresses;
import dev.arkdb.client.Tls;
import dev.arkdb.operator.resources.Names;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.SecureRandom;
import java.security.cert.CertificateFactory;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Collection;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A certificate and its private key, as PEM texts. */
record KeyAndCertificate(String key, String certificate) {
  /** Certificates start this much in the past, for nodes whose clocks are behind. */
  static final Duration SKEW = Duration.ofMinutes(5);

  private static final SecureRandom RANDOM = new SecureRandom();

  static KeyAndCertificate authority(String set, Instant now, Duration lifetime) {
    try {
      KeyPair keys = newKeys();
      // Two authorities are trusted at once during a change, and must not share a name.
      X500Name name =
          new X500NameBuilder()
              .addRDN(BCStyle.O, set)
              .addRDN(BCStyle.CN, "Ark CA " + HexFormat.of().toHexDigits(RANDOM.nextInt()))
              .build();
      X509v3CertificateBuilder draft =
          draft(name, name, keys, now, lifetime)
              .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
              .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign));
      return signed(draft, keys, keys.getPrivate());
    } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
      throw new IllegalStateException("Could not make a CA: " + e.getMessage(), e);
    }
  }

  KeyAndCertificate issue(
      Names names, Set<String> hosts, Tls.Role role, Instant now, Duration lifetime) {
    return issue(
        subject(names, role).build(), role == Tls.Role.MEMBER ? hosts : Set.of(), now, lifetime);
  }

  /** The UID ties it to one resource, so that it does not serve a later user of the same name. */
  static X500Name subjectOfUser(Names names, String user, String uid) {
    return subject(names, Tls.Role.USER).addRDN(BCStyle.CN, user).addRDN(BCStyle.UID, uid).build();
  }

  private static X500NameBuilder subject(Names names, Tls.Role role) {
    return new X500NameBuilder().addRDN(BCStyle.O, names.set()).addRDN(BCStyle.OU, role.toString());
  }

  boolean hasSubject(X500Name subject) {
    return X500Name.getInstance(parsed().getSubjectX500Principal().getEncoded()).equals(subject);
  }

  /** With hosts, it is a server's too. */
  KeyAndCertificate issue(X500Name name, Set<String> hosts, Instant now, Duration lifetime) {
    try {
      KeyPair keys = newKeys();
      X509Certificate issuer = parsed();
      boolean serves = !hosts.isEmpty();
      X509v3CertificateBuilder draft =
          draft(
                  X500Name.getInstance(issuer.getSubjectX500Principal().getEncoded()),
                  name,
                  keys,
                  now,
                  lifetime)
              .addExtension(
                  Extension.authorityKeyIdentifier,
                  false,
                  new JcaX509ExtensionUtils().createAuthorityKeyIdentifier(issuer.getPublicKey()))
              .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
              .addExtension(
                  Extension.extendedKeyUsage,
                  false,
                  serves
                      ? new ExtendedKeyUsage(
                          new KeyPurposeId[] {
                            KeyPurposeId.id_kp_clientAuth, KeyPurposeId.id_kp_serverAuth
                          })
                      : new ExtendedKeyUsage(KeyPurposeId.id_kp_clientAuth));
      if (serves) {
        draft.addExtension(
            Extension.subjectAlternativeName,
            false,
            new GeneralNames(
                hosts.stream()
                    .map(
                        host ->
                            new GeneralName(
                                InetAddresses.isInetAddress(host)
                                    ? GeneralName.iPAddress
                                    : GeneralName.dNSName,
                                host))
                    .toArray(GeneralName[]::new)));
      }
      byte[] ownKey = Base64.getMimeDecoder().decode(key.replaceAll("-----[A-Z ]+-----", ""));
      return signed(
          draft,
          keys,
          KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(ownKey)));
    } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
      throw new IllegalArgumentException("its key cannot sign", e);
    }
  }

  X509Certificate parsed() {
    try {
      return (X509Certificate)
          CertificateFactory.getInstance("X.509")
              .generateCertificate(new ByteArrayInputStream(certificate.getBytes(UTF_8)));
    } catch (GeneralSecurityException e) {
      throw new IllegalArgumentException("its certificate cannot be read", e);
    }
  }

  List<String> hostNames() {
    try {
      return Stream.ofNullable(parsed().getSubjectAlternativeNames())
          .flatMap(Collection::stream)
          .map(name -> String.valueOf(name.get(1)))
          .toList();
    } catch (CertificateParsingException e) {
      return List.of();
    }
  }

  Instant expiry() {
    return parsed().getNotAfter().toInstant();
  }

  private static KeyPair newKeys() throws GeneralSecurityException {
    var generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(new ECGenParameterSpec("secp256r1"));
    return generator.generateKeyPair();
  }

  private static X509v3CertificateBuilder draft(
      X500Name issuer, X500Name subject, KeyPair keys, Instant now, Duration lifetime)
      throws GeneralSecurityException, IOException {
    return new JcaX509v3CertificateBuilder(
            issuer,
            new BigInteger(127, RANDOM),
            Date.from(now.minus(SKEW)),
            Date.from(now.plus(lifetime)),
            subject,
            keys.getPublic())
        .addExtension(
            Extension.subjectKeyIdentifier,
            false,
            new JcaX509ExtensionUtils().createSubjectKeyIdentifier(keys.getPublic()));
  }

  private static KeyAndCertificate signed(
      X509v3CertificateBuilder draft, KeyPair keys, PrivateKey signer)
      throws IOException, OperatorCreationException {
    byte[] certificate =
        draft.build(new JcaContentSignerBuilder("SHA256withECDSA").build(signer)).getEncoded();
    return new KeyAndCertificate(
        pem("PRIVATE KEY", keys.getPrivate().getEncoded()), pem("CERTIFICATE", certificate));
  }

  private static String pem(String kind, byte[] content) {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content);
    return "-----BEGIN " + kind + "-----\n" + body + "\n-----END " + kind + "-----\n";
  }

  @Override
  public String toString() {
    return "KeyAndCertificate[a private key is not printed]";
  }
}
