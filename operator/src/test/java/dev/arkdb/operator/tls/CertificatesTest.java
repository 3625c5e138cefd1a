package dev.arkdb.operator.tls;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.client.Tls;
import dev.arkdb.crds.TlsSpec;
import dev.arkdb.crds.user.ArkUser;
import dev.arkdb.crds.user.UserSpec;
import dev.arkdb.operator.resources.Names;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import java.io.ByteArrayInputStream;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CertificatesTest {
  private static final Names NAMES = new Names("shop", "s");
  private final Map<String, Map<String, String>> secrets = new HashMap<>();
  private List<String> extraNames = List.of();
  private Instant now = Instant.parse("2030-01-01T00:00:00Z");

  private Certificates plan(int generation) {
    return Certificates.plan(
        NAMES,
        new TlsSpec(true, null, "2160h", generation, "1h", extraNames),
        name -> secrets.getOrDefault(name, Map.of()),
        now);
  }

  private void settle(int generation) {
    IntStream.range(0, 4).forEach(pass -> secrets.putAll(plan(generation).secrets()));
  }

  private Map<String, String> member() {
    return secrets.get("s-member");
  }

  private static boolean trusts(Map<String, String> one, Map<String, String> other)
      throws GeneralSecurityException {
    X509Certificate shown = new KeyAndCertificate("", other.get("tls.crt")).parsed();
    for (var authority :
        CertificateFactory.getInstance("X.509")
            .generateCertificates(new ByteArrayInputStream(one.get("ca.crt").getBytes(UTF_8)))) {
      if (((X509Certificate) authority)
          .getSubjectX500Principal()
          .equals(shown.getIssuerX500Principal())) {
        shown.verify(authority.getPublicKey());
        return true;
      }
    }
    return false;
  }

  @ParameterizedTest
  @EnumSource(names = "USER", mode = EnumSource.Mode.EXCLUDE)
  void eachRoleHasASecretThatTheClientAccepts(Tls.Role role) {
    settle(0);
    Map<String, String> texts = secrets.get("s-" + role);
    assertThat(Tls.of(texts.get("tls.crt"), texts.get("tls.key"), texts.get("ca.crt")).role())
        .isEqualTo(role);
    assertThat(texts).containsEntry("endpoints", "s.shop.svc:7400").doesNotContainKey("ca.key");
  }

  @Test
  void aMembersCertificateThatWasCopiedFromAnotherNamespaceIsIssuedAgain() {
    settle(0);
    var spec = new TlsSpec(true, null, "2160h", 0, "1h", List.of());
    Map<String, String> issued =
        Certificates.plan(new Names("test", "s"), spec, secrets::get, now)
            .secrets()
            .get("s-member");

    assertThat(new KeyAndCertificate("", issued.get("tls.crt")).hostNames())
        .contains("s.test.svc")
        .doesNotContain("s.shop.svc");
  }

  private Map<String, String> secretOfUser(String uid) {
    var user = new ArkUser();
    user.setMetadata(new ObjectMetaBuilder().withName("ada").withUid(uid).build());
    user.setSpec(new UserSpec("s", List.of()));
    var spec = new TlsSpec(true, null, "2160h", 0, "1h", List.of());
    secrets.putAll(
        Certificates.ofUser(user, NAMES, spec, name -> secrets.getOrDefault(name, Map.of()), now)
            .secrets());
    return secrets.get("s-user-ada");
  }

  @Test
  void aUsersCertificateFollowsItsTimeItsResourceAndTheAuthority() throws GeneralSecurityException {
    settle(0);
    Map<String, String> first = secretOfUser("1");
    assertThat(secretOfUser("1")).isEqualTo(first);
    now = now.plus(Duration.ofDays(60));
    Map<String, String> renewed = secretOfUser("1");
    assertThat(renewed.get("tls.crt")).isNotEqualTo(first.get("tls.crt"));
    assertThat(secretOfUser("2").get("tls.crt")).isNotEqualTo(renewed.get("tls.crt"));

    for (int move = 0; move < 3; move++) {
      Map<String, String> before = secretOfUser("2");
      settle(1);
      assertThat(trusts(before, member()) && trusts(member(), before)).as("move %d", move).isTrue();
      now = now.plus(Duration.ofHours(1));
    }
  }

  @Test
  void aCertificateIsRenewedWithAThirdLeft() {
    settle(0);
    Map<String, String> first = member();
    assertThat(plan(0).due()).isEqualTo(now.plus(Duration.ofDays(60)));
    now = now.plus(Duration.ofDays(59));
    assertThat(plan(0).secrets()).isEqualTo(secrets);
    now = now.plus(Duration.ofDays(1));
    settle(0);
    assertThat(member().get("tls.crt")).isNotEqualTo(first.get("tls.crt"));
    assertThat(member().get("ca.crt")).isEqualTo(first.get("ca.crt"));
  }

  @Test
  void aPodThatIsOneMoveBehindIsAlwaysTrustedAndTrusting() throws GeneralSecurityException {
    settle(0);
    Map<String, String> first = member();
    for (int move = 0; move < 3; move++) {
      Map<String, String> before = member();
      settle(1);
      assertThat(member()).isNotEqualTo(before);
      assertThat(trusts(before, member()) && trusts(member(), before)).as("move %d", move).isTrue();
      now = now.plus(Duration.ofHours(1));
    }
    assertThat(plan(1).changing()).isFalse();
    assertThat(trusts(member(), first)).isFalse();
  }

  @Test
  void theOverlapStartsOnlyOnceEverySecretIsWritten() {
    settle(0);
    String certificate = member().get("tls.crt");
    secrets.put("s-ca", plan(1).secrets().get("s-ca"));
    now = now.plus(Duration.ofDays(1));
    settle(1);
    assertThat(member().get("tls.crt")).isEqualTo(certificate);
  }

  @Test
  void anOldAuthorityIsReplacedUnasked() {
    settle(0);
    now = now.plus(Duration.ofDays(2500));
    settle(0);
    assertThat(plan(0).changing()).isTrue();
  }

  @Test
  void aSecretOfANewerFormatIsRefused() {
    secrets.put("s-ca", Map.of("format", "2"));
    assertThatThrownBy(() -> plan(0)).hasMessageContaining("newer operator");
  }

  @Test
  void extraNamesComeAndGoAndAreIssuedOnce() {
    settle(0);
    extraNames = List.of("DB.example.com", "*.db.example.com", "192.0.2.7", "2001:db8::7");
    settle(0);
    assertThat(new KeyAndCertificate("", member().get("tls.crt")).hostNames())
        .contains("DB.example.com", "192.0.2.7", "s.shop.svc");
    assertThat(plan(0).secrets()).isEqualTo(secrets);

    extraNames = List.of();
    settle(0);
    assertThat(new KeyAndCertificate("", member().get("tls.crt")).hostNames())
        .doesNotContain("192.0.2.7");
  }
}
