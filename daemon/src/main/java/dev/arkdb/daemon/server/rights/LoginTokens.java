package dev.arkdb.daemon.server.rights;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.data.rights.Rights;
import dev.arkdb.daemon.data.rights.User;
import dev.arkdb.daemon.log.Bytes;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * A token is a signature, the second at which it ends and a user's name, in Base64. The signature
 * also covers the user's password hash, so a new password ends the old tokens.
 */
final class LoginTokens {
  static final Duration LIFE = Duration.ofHours(1);

  private static final String ALGORITHM = "HmacSHA256";
  private static final int SIGNATURE_BYTES = 20;
  private static final int NAME_AT = SIGNATURE_BYTES + Long.BYTES;
  private static final int MAX_BYTES = 1_024;

  private LoginTokens() {}

  static String issue(User user, Bytes secret, Instant now) {
    Bytes claim = Bytes.numbers(now.plus(LIFE).getEpochSecond()).plus(Bytes.utf8(user.name()));
    return Base64.getUrlEncoder()
        .withoutPadding()
        .encodeToString(signature(claim, user, secret).plus(claim).array());
  }

  /** It is the same on every member that has the password, so that they can forward its calls. */
  static Bytes ofRescue(String password) {
    return Bytes.wrap(
        Base64.getUrlEncoder().encode(mac(Bytes.utf8("rescue"), Bytes.utf8(password)).array()));
  }

  /** The token's user, or null unless the token is good at that time. */
  static @Nullable User userOf(ByteString token, Rights rights, Instant time) {
    Bytes bytes = decode(token);
    Bytes secret = rights.secret();
    if (secret == null
        || bytes.size() <= NAME_AT
        || bytes.numberAt(SIGNATURE_BYTES) <= time.getEpochSecond()) {
      return null;
    }
    User user = rights.users().get(bytes.part(NAME_AT, bytes.size()).toString());
    boolean good =
        user != null
            && MessageDigest.isEqual(
                bytes.part(0, SIGNATURE_BYTES).array(),
                signature(bytes.part(SIGNATURE_BYTES, bytes.size()), user, secret).array());
    return good ? user : null;
  }

  private static Bytes decode(ByteString token) {
    try {
      return token.size() > MAX_BYTES
          ? Bytes.EMPTY
          : Bytes.wrap(Base64.getUrlDecoder().decode(token.toByteArray()));
    } catch (IllegalArgumentException notBase64) {
      return Bytes.EMPTY;
    }
  }

  private static Bytes signature(Bytes claim, User user, Bytes secret) {
    // No name has a zero byte.
    return mac(secret, claim.plus(Bytes.utf8("\0" + user.passwordHash()))).part(0, SIGNATURE_BYTES);
  }

  static Bytes mac(Bytes key, Bytes message) {
    try {
      Mac mac = Mac.getInstance(ALGORITHM);
      mac.init(new SecretKeySpec(key.array(), ALGORITHM));
      return Bytes.wrap(mac.doFinal(message.array()));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("Every Java runtime has " + ALGORITHM + ".", e);
    }
  }
}
