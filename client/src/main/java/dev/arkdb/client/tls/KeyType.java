package dev.arkdb.client.tls;

import java.security.PublicKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.EdECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.util.regex.Pattern;

/** Java reads more types of key than gRPC's TLS library can shake hands with. */
final class KeyType {
  private static final Pattern USABLE_CURVE = Pattern.compile("secp(256|384)r1 .*");
  private static final int LEAST_RSA_BITS = 1_024;
  private static final int MOST_RSA_BITS = 8_192;

  private KeyType() {}

  static void requireUsable(PublicKey key, String file) {
    String type = key.getAlgorithm();
    boolean usable = false;
    if (key instanceof ECPublicKey curved) {
      String curve = curved.getParams().toString();
      usable = USABLE_CURVE.matcher(curve).matches();
      type = "ECDSA " + curve.replaceFirst(" \\(.*", "");
    } else if (key instanceof EdECPublicKey edwards) {
      type = edwards.getParams().getName();
    } else if (key instanceof RSAPublicKey rsa && type.equals("RSA")) {
      int bits = rsa.getModulus().bitLength();
      usable = bits >= LEAST_RSA_BITS && bits <= MOST_RSA_BITS;
      type = "RSA-" + bits;
    } else if (type.equals("RSASSA-PSS")) {
      type = "RSA-PSS (RSASSA-PSS)";
    }
    if (!usable) {
      throw new IllegalArgumentException(
          ("%s has a key of the type %s, which Ark's TLS cannot use. Issue it again with ECDSA"
                  + " P-256 or P-384, or with RSA of 2048 to %d bits.")
              .formatted(file, type, MOST_RSA_BITS));
    }
  }
}
