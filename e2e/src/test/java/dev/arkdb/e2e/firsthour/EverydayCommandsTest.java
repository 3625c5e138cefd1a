package dev.arkdb.e2e.firsthour;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class EverydayCommandsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void aValueThatLooksLikeAFlagIsStoredOrRefusedButNeverDropped() {
    set.found("a");
    for (String value : List.of("-hQ3x9_kT", "-Vx", "-h", "--version")) {
      assertThat(set.cli().run("put", "tokens", "0", value).failed(2)).contains("Put -- before");
      set.cli().run("put", "tokens", "0", "--", value).ok();
      assertThat(set.client().collection("tokens").get("0").map(Item::text)).contains(value);
    }
  }

  @Test
  void aMistypedCollectionIsToldFromAnEmptyRange() {
    set.found("a");
    set.client().collection("colours").put("sky", "blue");
    Cli ark = set.cliOf(" " + set.endpoints() + ",");

    for (String command : List.of("scan", "export")) {
      Cli.Result result = ark.run(command, "colors");
      assertThat(result.ok()).doesNotContain("colours");
      assertThat(result.err()).contains("Did you mean the collection \"colours\"?");
    }
    assertThat(ark.run("get", "colors", "sky").failed(3)).contains("\"colours\"?");
    assertThat(ark.run("scan", "colours", "--prefix", "z").err()).doesNotContain("collection");
  }

  @Test
  @Tag("release")
  void healthAndTheListOfMembersFollowTheSet() {
    List<MemberProcess> members = Stream.of("a", "b", "c").map(set::add).toList();
    members.forEach(MemberProcess::start);
    members.forEach(MemberProcess::awaitListening);
    Cli ark = set.cli().with("ARK_TIMEOUT", "30s");
    ark.run(
            "init",
            members.get(0).spec(),
            members.get(1).spec(),
            members.get(2).spec(),
            "--endpoints",
            set.endpoints())
        .ok();
    set.awaitHealthy();

    assertThat(ark.run("health", "--all").ok()).startsWith("Healthy:").contains("3 of 3");
    assertThat(ark.run("member", "list").ok().lines().skip(1))
        .zipSatisfy(
            members,
            (line, member) ->
                assertThat(line).startsWith(member.name()).contains(member.address()));

    List<MemberProcess> secondaries = set.secondaries();
    secondaries.get(0).kill();
    eventually("the loss to be seen")
        .untilAsserted(
            () -> assertThat(ark.run("health").ok()).startsWith("Degraded:").contains("2 of 3"));
    ark.run("health", "--all").failed(1);
    secondaries.get(1).kill();
    assertThat(ark.run("health", "--timeout=2s").failed(1)).startsWith("Down:");
  }

  @Test
  void theShellRunsAScriptUpToItsFirstFailure() {
    set.found("a");
    String script =
        """
        \ufeff# A comment
        put c 'a key' "{\\"n\\": 1}"

        ark get c 'a key'
        get c none
        put c late x
        """
            .replace("\n", "\r\n");

    Cli.Result result =
        set.cliOf("unused:1").pipe(script.getBytes(UTF_8), "shell", "--endpoints", set.endpoints());

    assertThat(result.failed(3)).endsWith("Stopped at line 5.");
    assertThat(result.out()).endsWith("\n{\"n\": 1}\n");
    assertThat(set.client().collection("c").scan(Range.ALL).map(Item::keyText))
        .containsExactly("a key");
  }

  @Test
  void onATerminalTheShellCompletesRemembersAndSurvivesCtrlC() throws Exception {
    set.found("a");
    set.client().collection("c").put("first", "a change to see");
    Path keys = set.scratch().resolve("keys");
    Cli shell = set.cli().with("XDG_STATE_HOME", set.scratch().toString()).with("TERM", "xterm");
    shell.shell("mkfifo keys").ok();
    String terminal = "python3 -c 'import pty; pty.spawn([\"ark\", \"shell\"])' < keys";

    type(
        shell.startShell(terminal),
        keys,
        "watch c --after 0.0 --limit 9\r",
        "a change to see",
        "\003",
        "",
        "inc\tc n 20\r",
        "");
    type(shell.startShell(terminal), keys, "\033OA\r", "");

    assertThat(set.client().collection("c").get("n").map(Item::text)).contains("40");
    assertThat(shell.shell("stat -c %a ark ark/history").ok()).isEqualTo("700\n600");
  }

  /** Each input is followed by the output to wait for, where nothing stands for the next prompt. */
  private static void type(Cli.Running shell, Path keys, String... steps) throws Exception {
    try (shell;
        OutputStream keyboard = Files.newOutputStream(keys)) {
      eventually("the prompt").until(() -> shell.out().contains("ark> "));
      for (int i = 0; i < steps.length; i += 2) {
        int seen = shell.out().length();
        String awaited = steps[i + 1].isEmpty() ? "\033[?2004hark> " : steps[i + 1];
        keyboard.write(steps[i].getBytes(UTF_8));
        eventually("an answer to " + steps[i])
            .untilAsserted(() -> assertThat(shell.out().substring(seen)).contains(awaited));
      }
      keyboard.write(4);
      shell.finish().ok();
    }
  }
}
