package dev.arkdb.e2e.kubernetes;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.arkdb.crds.MemberState;
import dev.arkdb.crds.ReplicaSetStatus;
import dev.arkdb.operator.resources.Names;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One ArkReplicaSet, and the things that tests do to it. */
record TestSet(Sandbox sandbox, String name) {
  static final String THREE_ZONES =
      "members: 3, zones: [{name: zone-1}, {name: zone-2}, {name: zone-3}]";

  static final String SQUARES =
      IntStream.range(1000, 3000)
          .mapToObj(i -> "{\"id\":\"" + i + "\",\"square\":" + i * i + "}")
          .collect(joining("\n"));

  /** A test machine runs a whole cluster on a few cores. */
  private static final String FRUGAL =
      "javaOptions: '-XX:TieredStopAtLevel=1', electionTimeout: 3s, resources: {requests: {cpu:"
          + " 50m}, limits: {memory: 512Mi}}";

  String yaml(String fields) {
    return "---\n{apiVersion: arkdb.dev/v1alpha1, kind: ArkReplicaSet, metadata: {name: %s}, spec: {%s}}"
        .formatted(name, fields);
  }

  TestSet apply(String fields) {
    sandbox.apply(yaml(fields + ", " + FRUGAL));
    return this;
  }

  TestSet patch(String fields) {
    sandbox.kubectl(
        "patch", "arkreplicaset", name, "--type=merge", "--patch=---\nspec: {" + fields + "}");
    return this;
  }

  /** Deletes the resource and waits for its pods to go. */
  void delete() {
    sandbox.kubectl("delete", "arkreplicaset", name, "--cascade=foreground");
    Sandbox.eventually(() -> assertThat(pods()).isEmpty());
  }

  TestSet awaitReady() {
    sandbox.kubectl(
        "wait",
        "--for=condition=Ready",
        "--timeout=" + Sandbox.PATIENCE.toSeconds() + "s",
        "arkreplicaset/" + name);
    return this;
  }

  /** Gives the message that goes with the reason. */
  String awaitStalled(String reason) {
    var message = new AtomicReference<String>();
    Sandbox.eventually(
        () -> {
          ReplicaSetStatus status = status();
          assertThat(status.conditions())
              .as("%s", status)
              .filteredOn(each -> each.getStatus().equals("True"))
              .extracting(each -> each.getType() + " " + each.getReason())
              .containsExactly("Stalled " + reason);
          message.set(status.condition("Stalled").orElseThrow().getMessage());
        });
    return message.get();
  }

  /** Gives the warning that holds these words. */
  String awaitWarning(String words) {
    var found = new AtomicReference<String>();
    Sandbox.eventually(
        () -> {
          List<String> warnings = status().warnings();
          found.set(
              warnings.stream().filter(warning -> warning.contains(words)).findAny().orElse(null));
          assertThat(found.get()).as("%s among %s", words, warnings).isNotNull();
        });
    return found.get();
  }

  void awaitPhase(String phase) {
    Sandbox.eventually(() -> assertThat(status().phase()).isEqualTo(phase));
  }

  /** One field of each claim. */
  String claims(String path) {
    return sandbox.kubectl(
        "get", "pvc", "-l", selector(), "-o", "jsonpath={.items[*]" + path + "}");
  }

  /** Runs a command of the kubectl plugin that waits for the operator. */
  Cluster.Result chore(String... words) {
    return Cluster.kubectl(
        "",
        Stream.concat(Stream.of("ark", "-n", sandbox.namespace, name), Stream.of(words))
            .toArray(String[]::new));
  }

  ReplicaSetStatus status() {
    return new ObjectMapper()
        .convertValue(sandbox.get("arkreplicaset", name).path("status"), ReplicaSetStatus.class);
  }

  List<String> voters() {
    return status().memberStates().stream()
        .filter(MemberState::voting)
        .map(MemberState::name)
        .toList();
  }

  String secondary() {
    return status().memberStates().stream()
        .filter(member -> member.role().equals("SECONDARY"))
        .findFirst()
        .orElseThrow()
        .name();
  }

  String selector() {
    return new Names(sandbox.namespace, name).selector();
  }

  /** The UID of each pod, by name. */
  Map<String, String> pods() {
    var pods = new TreeMap<String, String>();
    sandbox
        .get("pods", "-l", selector())
        .path("items")
        .forEach(
            pod -> pods.put(pod.at("/metadata/name").asText(), pod.at("/metadata/uid").asText()));
    return pods;
  }

  String nodeOf(String member) {
    return sandbox.get("pod", member).at("/spec/nodeName").asText();
  }

  List<String> events() {
    return sandbox
        .get(
            "events",
            "--field-selector=involvedObject.kind=ArkReplicaSet,involvedObject.name=" + name)
        .findValuesAsText("reason");
  }

  long count(String event) {
    return events().stream().filter(event::equals).count();
  }

  String exec(String pod, String script) {
    return sandbox.kubectl("exec", pod, "--", "sh", "-ec", script);
  }

  /** Runs an ark command through the kubectl plugin. */
  String ark(String... arguments) {
    return chore(
            Stream.concat(Stream.of(arguments), Stream.of("--timeout=60s")).toArray(String[]::new))
        .ok()
        .strip();
  }

  /** Fills the collection "squares", which then exports as {@link #SQUARES}. */
  void importSquares() {
    Cluster.kubectl(
            SQUARES,
            "ark",
            "-n",
            sandbox.namespace,
            name,
            "import",
            "squares",
            "-",
            "--key=id",
            "--timeout=60s")
        .ok();
  }

  /** Takes the members' volumes away at once, as a failed disk would. */
  void loseVolumes(String... members) {
    patch("paused: true");
    for (String member : members) {
      sandbox.kubectl("delete", "pvc", "data-" + member, "--wait=false");
    }
    sandbox.kubectl(
        Stream.concat(Stream.of("delete", "pod"), Arrays.stream(members)).toArray(String[]::new));
    patch("paused: false");
  }
}
