package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.arkdb.crds.ReplicaSetStatus;
import java.io.IOException;
import java.nio.file.Path;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("kubernetes")
class FirstDayTest {
  private static final Path SUBDIVISIONS = Path.of("/usr/share/iso-codes/json/iso_3166-2.json");
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  private static String shown(Cluster.Result result) {
    System.out.println(
        "$ " + String.join(" ", result.command()) + "\n" + (result.out() + result.err()).strip());
    return result.ok();
  }

  private static String kubectl(String... arguments) {
    return shown(SANDBOX.attempt("", arguments));
  }

  @Test
  void realDataSurvivesTheLossOfThePrimary() throws IOException {
    assertThat(SUBDIVISIONS).as("Install the package iso-codes").exists();
    var records = new TreeMap<String, String>();
    new ObjectMapper()
        .readTree(SUBDIVISIONS.toFile())
        .path("3166-2")
        .forEach(record -> records.put(record.path("code").asText(), record + "\n"));
    assertThat(records).hasSizeGreaterThan(4000);
    String input = String.join("", records.values());

    kubectl("apply", "-f", "crds/examples/three-zones.yaml");
    kubectl("wait", "--for=condition=Ready", "--timeout=4m", "arkreplicaset/orders");
    assertThat(kubectl("get", "arkreplicasets"))
        .containsPattern(
            "NAME +MEMBERS +READY +PRIMARY +TERM +STATUS +AGE\n"
                + "orders +3 +3 +orders-zone-.-0 +\\d+ +Healthy");
    TestSet set = SANDBOX.set("orders");
    Application application = Application.idle(set, "read-write");
    shown(application.ark(input, "import", "places", "-", "--key", "code", "--timeout=60s"));

    ReplicaSetStatus before = set.status();
    kubectl("delete", "pod", before.primary());
    Sandbox.eventually(() -> assertThat(set.status().term()).isGreaterThan(before.term()));
    set.awaitReady();
    assertThat(kubectl("get", "arkreplicasets")).containsPattern("orders-zone-.-0");

    Cluster.Result export = application.ark("", "export", "places", "--timeout=60s");
    assertThat(export.ok()).isEqualTo(input);
    System.out.println(
        "$ "
            + String.join(" ", export.command())
            + "\n("
            + records.size()
            + " lines, equal to the input)");
    Cluster.Result plugin =
        Cluster.kubectl("", "ark", "-n", SANDBOX.namespace, "orders", "status", "--timeout=60s");
    assertThat(shown(plugin)).contains("PRIMARY");
    assertThat(plugin.err()).isEmpty();
  }
}
