package dev.arkdb.client.tls;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** Reads certificates and private keys. Bad text is an IllegalArgumentException for people. */
public final class Pem {
  private static final Pattern CERTIFICATE =
      Pattern.compile("-----BEGIN CERTIFICATE-----([^-]*)-----END");
  private static final Pattern KEY =
      Pattern.compile("-----BEGIN (RSA |EC )?PRIVATE KEY-----([^-]*)-----END");
  private static final int MAX_FILE_BYTES = 1 << 20;
  private static final int SEQUENCE = 0x30;
  private static final int OCTET_STRING = 0x04;
  private static final byte[] VERSION_ZERO = {0x02, 0x01, 0x00};

  private Pem() {}

  /** PEM is ASCII, so dropping zero bytes also reads the UTF-16 that PowerShell's > writes. */
  public static String read(Path file) throws IOException {
    try (var in = Files.newInputStream(file)) {
      return new String(in.readNBytes(MAX_FILE_BYTES), ISO_8859_1).replace("\0", "");
    }
  }

  /** Trusts the authorities in this text. */
  public static X509TrustManager trusting(String pem, String name) {
    List<X509Certificate> authorities = certificates(pem, name);
    try {
      var store = KeyStore.getInstance(KeyStore.getDefaultType());
      store.load(null, null);
      for (int i = 0; i < authorities.size(); i++) {
        store.setCertificateEntry("ca-" + i, authorities.get(i));
      }
      var factory = TrustManagerFactory.getInstance("PKIX");
      factory.init(store);
      return (X509TrustManager) factory.getTrustManagers()[0];
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalStateException("This Java runtime cannot check certificates.", e);
    }
  }

  public static List<X509Certificate> certificates(String pem, String name) {
    var certificates = new ArrayList<X509Certificate>();
    try {
      var factory = CertificateFactory.getInstance("X.509");
      for (Matcher block = CERTIFICATE.matcher(pem); block.find(); ) {
        var der = new ByteArrayInputStream(Base64.getMimeDecoder().decode(block.group(1)));
        certificates.add((X509Certificate) factory.generateCertificate(der));
      }
    } catch (CertificateException | IllegalArgumentException e) {
      throw new IllegalArgumentException(name + " holds a damaged certificate. Copy it again.", e);
    }
    if (certificates.isEmpty()) {
      throw new IllegalArgumentException(
          name
              + " holds no certificate. It must be PEM text, from -----BEGIN CERTIFICATE----- on.");
    }
    return certificates;
  }

  /** Reads the key that belongs to a public key, from PKCS#8, PKCS#1 or SEC1. */
  public static PrivateKey privateKey(String pem, PublicKey owner, String name) {
    Matcher block = KEY.matcher(pem);
    if (!block.find()) {
      throw new IllegalArgumentException(
          pem.contains("ENCRYPTED")
              ? name + " is encrypted. Remove its passphrase with: openssl pkey -in KEY"
              : name + " holds no private key. It must be PEM text, from -----BEGIN on.");
    }
    String mismatch = name + " is not the key of the certificate. Copy both again.";
    try {
      byte[] der = Base64.getMimeDecoder().decode(block.group(2));
      var spec = new PKCS8EncodedKeySpec(block.group(1) == null ? der : asPkcs8(der, owner));
      PrivateKey key = KeyFactory.getInstance(owner.getAlgorithm()).generatePrivate(spec);
      if (arePair(key, owner)) {
        return key;
      }
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new IllegalArgumentException(mismatch, e);
    }
    throw new IllegalArgumentException(mismatch);
  }

  /** Java reads PKCS#8 alone: the older forms, wrapped with the algorithm of the public key. */
  private static byte[] asPkcs8(byte[] key, PublicKey owner) {
    byte[] info = owner.getEncoded();
    int start = 2 + (info[1] < 0 ? info[1] & 0x7f : 0);
    byte[] algorithm = Arrays.copyOfRange(info, start, start + 2 + info[start + 1]);
    return der(SEQUENCE, VERSION_ZERO, algorithm, der(OCTET_STRING, key));
  }

  private static byte[] der(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    var out = new ByteArrayOutputStream();
    out.write(tag);
    int lengthBytes = Math.max(1, (BigInteger.valueOf(length).bitLength() + 7) / 8);
    if (length > 0x7f) {
      out.write(0x80 | lengthBytes);
    }
    for (int i = lengthBytes - 1; i >= 0; i--) {
      out.write(length >>> (8 * i));
    }
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  private static boolean arePair(PrivateKey key, PublicKey owner) throws GeneralSecurityException {
    var signature =
        Signature.getInstance(
            switch (owner.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> owner.getAlgorithm();
            });
    byte[] text = "ark".getBytes(US_ASCII);
    signature.initSign(key);
    signature.update(text);
    byte[] signed = signature.sign();
    signature.initVerify(owner);
    signature.update(text);
    return signature.verify(signed);
  }
}
