package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.arkdb.crds.ReplicaSetStatus;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("kubernetes")
class FirstDayTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  private static String shown(Cluster.Result result) {
    System.out.println(
        "$ " + String.join(" ", result.command()) + "\n" + (result.out() + result.err()).strip());
    return result.ok();
  }

  private static String kubectl(String... arguments) {
    return shown(SANDBOX.attempt("", arguments));
  }

  /** The names of the countries in twenty languages, as the JDK has them, by their keys. */
  private static Map<String, String> places() {
    var records = new TreeMap<String, String>();
    for (String language :
        "ar cs de el en es fi fr ga he hi ja ko pl ru th tr uk vi zh".split(" ", -1)) {
      for (String country : Locale.getISOCountries()) {
        String code = country + "/" + language;
        String name =
            Locale.forLanguageTag("und-" + country)
                .getDisplayCountry(Locale.forLanguageTag(language));
        records.put(
            code, JsonNodeFactory.instance.objectNode().put("code", code).put("name", name) + "\n");
      }
    }
    return records;
  }

  /** If Kubernetes itself runs on Ark, that store loses its primary five times meanwhile. */
  private static void shakeTheStore() {
    if (System.getProperty("ark.store", "").equals("ark")) {
      for (int kill = 0; kill < 5; kill++) {
        shown(Cluster.run("", List.of("e2e/cluster", "kill-store")));
      }
    }
  }

  @Test
  void realDataSurvivesTheLossOfThePrimary() {
    Map<String, String> records = places();
    assertThat(records).hasSizeGreaterThan(4000);
    assertThat(records.get("IE/ga")).contains("Éire");
    String input = String.join("", records.values());

    var kills = CompletableFuture.runAsync(FirstDayTest::shakeTheStore);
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

    kills.join();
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
