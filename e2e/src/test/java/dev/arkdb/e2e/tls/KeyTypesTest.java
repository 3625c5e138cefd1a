package dev.arkdb.e2e.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A certificate either works, or is refused at once with the reason. */
@Tag("slow")
class KeyTypesTest {
  private static final String CURVE = "ec -pkeyopt ec_paramgen_curve:";
  private static final String P256 = CURVE + "P-256";

  /** What openssl calls each, and what the refusal does. */
  private static final Map<String, String> UNUSABLE =
      Map.of(
          "ed25519",
          "Ed25519",
          "ed448",
          "Ed448",
          CURVE + "P-521",
          "P-521",
          CURVE + "secp256k1",
          "secp256k1",
          "rsa-pss",
          "RSA-PSS");

  @RegisterExtension final LocalSet set = new LocalSet();

  private int authorities;

  @Test
  void whatCannotWorkIsRefusedAtTheStart() throws Exception {
    String ca = authority(P256);
    UNUSABLE.forEach(
        (type, name) ->
            assertThatThrownBy(() -> Tls.fromDirectory(issue("bad", ca, type)))
                .hasMessageContainingAll("bad/tls.crt", name, "P-256"));
    assertThat(refusal(issue("bad", ca, "ed25519"))).contains("Ed25519");
    assertThat(set.cliOf("127.0.0.1:1").run("get", "c", "k", "--tls-dir", "bad").failed(1))
        .contains("Ed25519");

    issue("other", ca, P256);
    Path mixed = issue("mixed", ca, P256);
    set.cli().shell("cp other/tls.key mixed").ok();
    assertThat(refusal(mixed)).contains("not the key of the certificate");

    var issuer = new Issuer("ours");
    Path folder = Issuer.trust(set.scratch().resolve("ended"), issuer);
    assertThat(refusal(issuer.issue(folder, "member", Duration.ofHours(-1))))
        .contains("valid from");
    assertThat(refusal(new Issuer("theirs").issue(folder, "member", Issuer.DAY)))
        .contains("no authority");
  }

  @Test
  void everyOtherTypeWorksAndABadRenewalIsPassedOver() {
    String first = authority(P256);
    Path own = issue("member", first, P256);
    set.administerWith(own);
    MemberProcess member = set.add("a").flags("--tls-dir", own.toString()).start();
    member.awaitListening();
    for (String type : List.of(CURVE + "P-384", "rsa:2048")) {
      assertServes(member, issue("member", first, type));
    }
    String last = first;
    for (String type : List.of("ed25519", "ed448", CURVE + "P-521", "rsa-pss")) {
      last = authority(type);
      assertServes(member, issue("member", last, P256));
    }
    Path client = issue("client", last, P256);

    issue("member", last, "ed25519");
    assertServes(member, client);
    assertThat(member.log()).contains("Ed25519", "The earlier certificates stay in use");

    set.cli().shell("cp %s.crt member/ca.crt".formatted(first)).ok();
    assertThatThrownBy(() -> assertServes(member, client)).hasMessageContaining("certificate");
  }

  private String refusal(Path certificates) {
    MemberProcess member = set.add("refused" + ++authorities);
    assertThat(member.flags("--tls-dir", certificates.toString()).start().awaitExit()).isEqualTo(1);
    return member.log();
  }

  private static void assertServes(MemberProcess member, Path certificates) {
    var admin =
        new MemberAdmin(
            Address.parse(member.address()), Tls.fromDirectory(certificates), LocalSet.PATIENCE);
    assertThat(admin.localStatus().join().getSelf().getMember().getStorageId()).isNotEmpty();
  }

  private String authority(String type) {
    String name = "ca" + ++authorities;
    openssl(type, "-subj /CN=%1$s -keyout %1$s.key -out %1$s.crt".formatted(name));
    return name;
  }

  private Path issue(String folder, String authority, String type) {
    set.cli().shell("mkdir -p %1$s && cp %2$s.crt %1$s/ca.crt".formatted(folder, authority)).ok();
    openssl(
        type,
        ("-subj /O=orders/OU=member -CA %2$s.crt -CAkey %2$s.key -addext basicConstraints=CA:FALSE"
                + " -keyout %1$s/tls.key -out %1$s/tls.crt")
            .formatted(folder, authority));
    return set.scratch().resolve(folder);
  }

  private void openssl(String type, String arguments) {
    set.cli().shell("openssl req -x509 -nodes -days 1 -newkey " + type + " " + arguments).ok();
  }
}
