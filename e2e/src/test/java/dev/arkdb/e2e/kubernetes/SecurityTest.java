package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Condition;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("kubernetes")
@Tag("long")
class SecurityTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();
  private static final TestSet SET = SANDBOX.set("orders");
  private static final TestSet OTHER = SANDBOX.set("other");

  @BeforeAll
  static void create() {
    SET.apply("members: 3");
    OTHER.apply("members: 1");
    SET.awaitReady();
    OTHER.awaitReady();
  }

  private static String secret(String name, String key) {
    return SANDBOX.get("secret", name).path("data").path(key).asText();
  }

  @Test
  void onlyTheRightCertificateIsServed() {
    SET.ark("put", "colours", "sky", "blue");
    Application reader = Application.idle(SET, "read-only");
    assertThat(reader.ark("", "get", "colours", "sky", "--timeout=30s").ok()).contains("blue");
    assertThat(reader.ark("", "put", "colours", "sky", "red", "--timeout=30s").refused())
        .contains("read-only");
    assertThat(reader.ark("", "get", "colours", "sky", "--tls-dir=").refused()).contains("TLS");
    assertThat(Application.idle(SET, "read-write").ark("", "step-down", "--timeout=30s").refused())
        .contains("read-write");
    assertThat(
            Application.idle(OTHER, "admin")
                .ark("", "get", "colours", "sky", "--endpoints=orders:7400", "--timeout=10s")
                .refused())
        .contains("certificate");
  }

  @Test
  void theAuthorityIsReplacedAndOldCertificatesEndWithNoFailedWrite() {
    String authority = secret("orders-member", "ca.crt");
    Map<String, String> pods = SET.pods();
    Application.underLoad(
        SET,
        load -> {
          Instant ended = Instant.now().plusSeconds(65);
          SET.patch("tls: {caGeneration: 1, caOverlap: 15s, certificateLifetime: 1m}").awaitReady();
          Sandbox.eventually(
              () -> {
                load.refresh();
                assertThat(SANDBOX.get("secret", "orders-ca").path("data").properties())
                    .extracting(Map.Entry::getKey)
                    .doesNotContain("next.crt", "previous.crt");
                assertThat(Instant.now()).isAfter(ended);
              });
          assertThat(secret("orders-member", "ca.crt")).isNotEqualTo(authority);
          assertThat(SET.pods()).isEqualTo(pods);
          // A new primary needs new connections, made with the latest certificates.
          SET.patch("tls: {certificateLifetime: 1h}").awaitReady();
          load.refresh();
          SANDBOX.kubectl("delete", "pod", SET.status().primary());
          load.awaitProgress();
          SET.awaitReady();
        });
  }

  /**
   * The kubelet never reads an immutable Secret again, so the member keeps what the operator loses.
   */
  @Test
  void withTheUsersSecretAnOperatorThatIsLockedOutRepairsNothing() {
    TestSet own = SANDBOX.set("own").apply("members: 1, tls: {secretName: mine}");
    Sandbox.eventually(
        () ->
            assertThat(own.status().condition("Ready").map(Condition::getReason))
                .contains("WaitingForSecret"));
    copySecret("other-member");
    own.awaitReady().ark("put", "colours", "sky", "blue");
    Map<String, String> pods = own.pods();

    copySecret("orders-member");
    assertThat(own.awaitStalled("MembersUnreachable")).contains("certificate");
    copySecret("other-member");
    own.patch("paused: false").awaitReady();
    assertThat(own.pods()).isEqualTo(pods);
    own.delete();
  }

  private static void copySecret(String from) {
    String data = SANDBOX.get("secret", from).path("data").toString();
    SANDBOX.kubectl("delete", "secret", "mine", "--ignore-not-found");
    SANDBOX.apply(
        "---\n"
            + "{apiVersion: v1, kind: Secret, metadata: {name: mine}, type: kubernetes.io/tls,"
            + " immutable: true, data: "
            + data
            + "}");
  }
}
