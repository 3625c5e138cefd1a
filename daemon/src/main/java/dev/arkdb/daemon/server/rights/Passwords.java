package dev.arkdb.daemon.server.rights;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.log.Bytes;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.bouncycastle.crypto.generators.OpenBSDBCrypt;

/**
 * Hashes passwords with bcrypt. That takes tens of milliseconds, so one thread of its own uses
 * this.
 */
public final class Passwords {
  /** bcrypt would ignore the rest. */
  public static final int MAX_BYTES = 72;

  /** A hash from elsewhere may cost up to 16 times Ark's own. */
  public static final Pattern HASH =
      Pattern.compile("\\$2[aby]\\$(0[4-9]|1[0-4])\\$[./A-Za-z0-9]{53}");

  private static final int COST = 10;
  private static final int SALT_BYTES = 16;
  private static final int SECRET_BYTES = 32;

  private final Bytes key = newSecret();

  /**
   * By hash, a quick digest of the password that has matched it. The many pods of one user then
   * cost one slow hash. A wrong guess always costs a slow one.
   */
  private final Map<String, Bytes> matched = new HashMap<>();

  public static Bytes newSecret() {
    return Bytes.wrap(random(SECRET_BYTES));
  }

  private static byte[] random(int size) {
    var bytes = new byte[size];
    new SecureRandom().nextBytes(bytes);
    return bytes;
  }

  public String hash(String password) {
    return OpenBSDBCrypt.generate(password.getBytes(UTF_8), random(SALT_BYTES), COST);
  }

  /** It takes as long for a user who has no hash, so that the time does not tell who exists. */
  public boolean matches(String password, String hash) {
    byte[] bytes = password.getBytes(UTF_8);
    if (hash.isEmpty() || bytes.length > MAX_BYTES) {
      hash("");
      return false;
    }
    Bytes digest = LoginTokens.mac(key, Bytes.wrap(bytes));
    boolean right = digest.equals(matched.get(hash)) || OpenBSDBCrypt.checkPassword(hash, bytes);
    if (right) {
      if (matched.size() > Limits.USERS) {
        matched.clear();
      }
      matched.put(hash, digest);
    }
    return right;
  }
}
