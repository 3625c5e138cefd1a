package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("kubernetes")
class UsersTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  private static void awaitReason(String user, String reason) {
    Sandbox.eventually(
        () -> {
          JsonNode resource = SANDBOX.get("arkuser", user);
          assertThat(resource.at("/status/observedGeneration"))
              .isEqualTo(resource.at("/metadata/generation"));
          assertThat(resource.at("/status/conditions/0/reason").asText())
              .as("%s", resource.get("status"))
              .isEqualTo(reason);
        });
  }

  private static String refusal(Application pod, String... command) {
    Cluster.Result result =
        pod.ark(
            "",
            Stream.concat(Stream.of(command), Stream.of("--timeout=60s")).toArray(String[]::new));
    assertThat(result.out()).isEmpty();
    return result.err();
  }

  @Test
  void twoUsersShareASetAndNeitherReachesTheOthersKeys() {
    SANDBOX.kubectl("apply", "-f", "examples/users.yaml");
    awaitReason("billing", "SetNotFound");
    TestSet set = SANDBOX.set("orders").apply("members: 1").awaitReady();
    SANDBOX.kubectl("wait", "--for=condition=Ready", "--timeout=2m", "arkusers", "--all");
    Application billing = Application.idle(set, "user-billing");
    Application shipping = Application.idle(set, "user-shipping");

    billing.ark("", "put", "accounts", "billing/1", "due", "--timeout=60s").ok();
    shipping.ark("", "put", "accounts", "shipping/1", "sent", "--timeout=60s").ok();
    assertThat(refusal(shipping, "get", "accounts", "billing/1")).contains("\"shipping\" lacks");
    assertThat(refusal(billing, "delete", "accounts", "shipping/1")).contains("\"billing\" lacks");
    assertThat(set.ark("log", "--collection", "accounts"))
        .containsPattern("billing +put +accounts +billing/1");

    SANDBOX.kubectl(
        "patch",
        "arkuser",
        "shipping",
        "--type=merge",
        "--patch",
        "---\nspec: {grants: [{access: read, collection: accounts}]}");
    awaitReason("shipping", "Ready");
    assertThat(shipping.ark("", "get", "accounts", "billing/1", "--timeout=60s").ok().strip())
        .isEqualTo("due");
    assertThat(refusal(shipping, "put", "accounts", "shipping/1", "lost")).contains("lacks");

    set.exec(billing.pod(), "mkdir /tmp/old && cp /tls/*.* /tmp/old");
    SANDBOX.kubectl("delete", "arkuser", "billing");
    assertThat(refusal(billing, "get", "accounts", "billing/1", "--tls-dir=/tmp/old"))
        .contains("no user");
    SANDBOX.kubectl("apply", "-f", "examples/users.yaml");
    awaitReason("billing", "Ready");
    assertThat(refusal(billing, "get", "accounts", "billing/1", "--tls-dir=/tmp/old"))
        .contains("earlier one");

    set.ark("user", "add", "person");
    SANDBOX.apply(
        "---\n"
            + "{apiVersion: arkdb.dev/v1alpha1, kind: ArkUser, metadata: {name: person}, spec:"
            + " {set: orders}}");
    awaitReason("person", "NameTaken");
    SANDBOX.kubectl("delete", "arkuser", "person");

    // A resource that goes while its set sleeps stands for all that a restore can bring back.
    set.patch("hibernate: true").awaitPhase("Hibernated");
    SANDBOX.kubectl("delete", "arkuser", "shipping");
    set.patch("hibernate: false");
    set.awaitPhase("Healthy");
    Sandbox.eventually(
        () ->
            assertThat(set.ark("user", "list"))
                .contains("billing", "person")
                .doesNotContain("shipping"));
  }
}
