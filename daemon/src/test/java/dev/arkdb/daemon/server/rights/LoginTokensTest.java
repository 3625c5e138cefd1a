package dev.arkdb.daemon.server.rights;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.data.rights.Rights;
import dev.arkdb.daemon.data.rights.User;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Base64;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LoginTokensTest {
  private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");

  private final Rights rights = new Rights();
  private final Bytes secret = Passwords.newSecret();

  private User store(String name, String hash) {
    Bytes value =
        Bytes.wrap(
            ByteBuffer.allocate(8 + hash.length())
                .putInt(hash.length())
                .put(hash.getBytes(UTF_8))
                .putInt(0)
                .array());
    rights.note(StoredKeys.USER.plus(Bytes.utf8(name)), value);
    rights.note(StoredKeys.TOKEN_SECRET, secret);
    return rights.users().get(name);
  }

  private User userOf(String token, Instant time) {
    return LoginTokens.userOf(ByteString.copyFromUtf8(token), rights, time);
  }

  @Test
  void aTokenEndsWithItsTimeItsPasswordOrTheSecret() {
    User ada = store("ada", "first");
    String token = LoginTokens.issue(ada, secret, NOW);

    assertThat(userOf(token, NOW.plus(LoginTokens.LIFE).minusSeconds(1))).isEqualTo(ada);
    assertThat(userOf(token, NOW.plus(LoginTokens.LIFE))).isNull();
    assertThat(userOf(LoginTokens.issue(ada, Passwords.newSecret(), NOW), NOW)).isNull();
    store("ada", "second");
    assertThat(userOf(token, NOW)).isNull();
  }

  @Test
  void noBitOfATokenCanBeChanged() {
    store("adb", "same");
    byte[] good =
        Base64.getUrlDecoder().decode(LoginTokens.issue(store("adc", "same"), secret, NOW));

    for (int bit = 0; bit < 8 * good.length; bit++) {
      byte[] forged = good.clone();
      forged[bit / 8] ^= (byte) (1 << bit % 8);
      assertThat(userOf(Base64.getUrlEncoder().encodeToString(forged), NOW)).isNull();
    }
    assertThat(Stream.of("", "-", "not base64!", "A".repeat(5_000)))
        .allSatisfy(junk -> assertThat(userOf(junk, NOW)).isNull());
  }

  @Test
  void aPasswordMatchesItsOwnHashAloneAlsoOnceThatIsRemembered() {
    var passwords = new Passwords();
    String longest = "p".repeat(Passwords.MAX_BYTES);
    String hash = passwords.hash(longest);

    assertThat(hash).matches(Passwords.HASH).isNotEqualTo(passwords.hash(longest));
    assertThat(
            Stream.of(longest, longest, longest + "p", "p", "")
                .map(guess -> passwords.matches(guess, hash)))
        .containsExactly(true, true, false, false, false);
    assertThat(passwords.matches("", "")).isFalse();
  }
}
