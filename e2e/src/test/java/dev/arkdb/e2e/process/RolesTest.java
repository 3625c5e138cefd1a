package dev.arkdb.e2e.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.ReconfigureRequest;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.NotAppliedException;
import dev.arkdb.client.Tls;
import dev.arkdb.client.Version;
import dev.arkdb.client.transport.Address;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What each certificate may do, asked of a secondary too, which forwards with its own. */
@Tag("slow")
class RolesTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  private final Certificates certificates = new Certificates(set);

  @Test
  void aCertificateAllowsWhatItsRoleSaysAndNoMore() {
    certificates.authority("ours");
    certificates.authority("theirs");
    Path member = certificates.issue("member", "ours", "orders", "member");
    Path admin = certificates.issue("admin", "ours", "orders", "admin");
    Path writer = certificates.issue("writer", "ours", "orders", "read-write");
    Path reader = certificates.issue("reader", "ours", "orders", "read-only");
    set.administerWith(admin);
    set.found(
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).flags("--tls-dir", member.toString()))
            .toList());
    long term = set.status().getTerm();

    for (MemberProcess asked : List.of(set.primary(), set.secondaries().get(0))) {
      try (ArkClient writing = client(asked, writer);
          ArkClient reading = client(asked, reader)) {
        writing.collection("c").put("k", asked.name());
        assertDenied(() -> reading.collection("c").put("k", "forbidden"));
        assertDenied(() -> reading.collection("c").delete("k"));
        assertThat(reading.collection("c").get("k").orElseThrow().text()).isEqualTo(asked.name());
        assertThat(
                reading
                    .collection("c")
                    .with(options -> options.after(Version.START))
                    .watch("")
                    .next()
                    .position())
            .isNotNull();
      }
      for (Path weak : List.of(reader, writer)) {
        var weakAdmin =
            new MemberAdmin(
                Address.parse(asked.address()), Tls.fromDirectory(weak), LocalSet.PATIENCE);
        assertDenied(() -> weakAdmin.stepDown("").join());
        assertDenied(() -> weakAdmin.reconfigure(ReconfigureRequest.getDefaultInstance()).join());
        assertDenied(() -> weakAdmin.found(Configuration.getDefaultInstance()).join());
      }
    }
    assertThat(as(reader).run("put", "c", "k", "v").failed(1)).contains("read-only");
    assertThat(as(Path.of("")).run("get", "c", "k", "--timeout", "6s").failed(1))
        .contains("--tls-dir");
    assertThat(
            as(certificates.issue("neighbour", "ours", "payroll", "admin"))
                .run("get", "c", "k", "--timeout", "6s")
                .failed(1))
        .contains("payroll");
    // This one trusts our members, so it is they who must refuse.
    assertThat(
            as(certificates.issue("namesake", "theirs", "orders", "admin"))
                .run("put", "c", "k", "v", "--timeout", "6s")
                .failed(1))
        .contains("certificate");
    assertThat(set.status().getTerm()).isEqualTo(term);

    as(admin).run("step-down").ok();
    assertThat(set.status().getTerm()).isGreaterThan(term);
  }

  private static void assertDenied(Runnable call) {
    assertThatThrownBy(call::run)
        .extracting(error -> error instanceof CompletionException ? error.getCause() : error)
        .isInstanceOfSatisfying(
            NotAppliedException.class,
            error -> assertThat(error.code()).isEqualTo(Failure.Code.DENIED));
  }

  private static ArkClient client(MemberProcess member, Path certificates) {
    return ArkClient.builder(member.address())
        .discover(false)
        .tls(Tls.fromDirectory(certificates))
        .build();
  }

  private Cli as(Path certificates) {
    return set.cli().with("ARK_TLS_DIR", certificates.toString());
  }
}
