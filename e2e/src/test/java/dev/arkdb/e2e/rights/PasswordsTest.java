package dev.arkdb.e2e.rights;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static dev.arkdb.e2e.rights.SharedSet.assertDenied;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.LogRequest;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.api.v1.Right;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Change;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Range;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.Users;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Login;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A set in plain text with auth on, from the command line and from Java. */
@Tag("slow")
class PasswordsTest {
  private static final Login ROOT = new Login("root", "r00t pass");
  private static final Login ADA = new Login("ada", "gr\u00fc\u00dfe, Ada");

  @RegisterExtension final LocalSet set = new LocalSet();

  @BeforeEach
  void administerAsRoot() {
    set.administerAs(ROOT);
  }

  private Users addUsers() {
    Users users = set.client().users();
    users.add(ROOT.user(), ROOT.password());
    users.grantRole(ROOT.user(), "admin");
    users.add(ADA.user(), ADA.password());
    users.addRole("billing");
    users.grant("billing", "c", Range.prefix("a/"), Right.READ, Right.WRITE);
    users.grantRole(ADA.user(), "billing");
    return users;
  }

  private ArkCollection asAda(String endpoints) {
    return set.keep(ArkClient.builder(endpoints).discover(false).login(ADA.user(), ADA.password()))
        .collection("c");
  }

  private Cli as(String user, String password) {
    return set.cli().with("ARK_USER", user).with("ARK_PASSWORD", password);
  }

  @Test
  void theCommandsSetItUpAndNoPasswordShowsAnywhere() throws IOException {
    MemberProcess member = set.found("a").get(0);
    Cli root = set.cli();
    Cli ada = as(ADA.user(), ADA.password() + "\n");

    assertThat(root.run("auth", "enable").failed(1)).contains("administrator");
    assertThat(
            root.pipe("word \n".getBytes(UTF_8), "user", "add", "root", "--password-stdin")
                .failed(2))
        .contains("ends with a space");
    root.pipe(ROOT.password().getBytes(UTF_8), "user", "add", "root", "--password-stdin").ok();
    root.pipe(
            ("\ufeff" + ADA.password() + "\r\n \r\n").getBytes(UTF_8),
            "user",
            "add",
            "ada",
            "--password-stdin")
        .ok();
    root.pipe(
            """
            user grant root admin
            role add billing
            role grant billing read-write c --prefix a/
            user grant ada billing
            auth enable
            put c b/k hidden
            """
                .getBytes(UTF_8),
            "shell")
        .ok();
    ada.run("put", "c", "a/k", "v").ok();

    assertThat(ada.run("get", "c", "b/k").failed(1)).contains("\"ada\" lacks the right \"read\"");
    assertThat(ada.run("log", "--since", "10m", "-o", "json").ok())
        .matches(
            "\\{\"version\":\"[0-9.]+\",\"time\":\"20.*Z\",\"user\":\"ada\",\"op\":\"put\",\"collection\":\"c\",\"key\":\"a/k\".*");
    ada.pipe("{\"id\":\"a/2\"}".getBytes(UTF_8), "import", "c", "-", "--key", "id").ok();
    ada.pipe(
            "health\nstatus\ncollections\nlease list\nexport c --prefix a/\nauth status\nrole show billing"
                .getBytes(UTF_8),
            "shell")
        .ok();
    assertThat(root.run("log").ok())
        .contains("role-grant", "billing: read, write for the prefix \"a/\" in \"c\"");
    assertThat(root.run("log", "--until", "10m").ok()).isEmpty();
    assertThat(root.run("user", "remove", "root").failed(1)).contains("No administrator");
    assertThat(as("", "").run("status").failed(1)).contains("ARK_USER");
    String said =
        as("ada", "hunter2").run("get", "c", "a/k").failed(1)
            + as("hunter2", "x").run("status").failed(1)
            + as("", "").run("get", "c", "k", "--user", "ada:hunter2").failed(2)
            + root.run("get", "c", "k", "--password=hunter2").failed(2)
            + root.run("user", "add", "bob", "hunter2").failed(2)
            + root.run("user", "add", "bob:hunter2").failed(2)
            + root.run("get", "c", "k", "--endpoints", "ada:hunter2,x@host:1").failed(2)
            + root.run("import", "etcd", "etcd://root:hunter2@127.0.0.1:1").failed(2)
            + root.run("import", "etcd", "https://root:hunter2@127.0.0.1:1").err();
    assertThat(said + member.log())
        .contains("password is wrong")
        .doesNotContain("hunter2", ROOT.password(), ADA.password());
    assertThat(member.metric("ark_denied_total", "")).isGreaterThanOrEqualTo(4);
    assertThat(
            root.shell("grep -rlaF -e '" + ROOT.password() + "' " + member.directory() + " || true")
                .ok())
        .isEmpty();

    member.terminate();
    String rescue = "0123456789abcdef0123";
    member.wrappedIn("env", "ARK_RESCUE_PASSWORD=" + rescue).start().awaitListening();
    assertThat(as("rescue", rescue + "4").run("status").failed(1)).contains("password is wrong");
    as("rescue", rescue)
        .pipe("new".getBytes(UTF_8), "user", "password", "ada", "--timeout", "60s")
        .ok();
    assertThat(as("ada", "new").run("get", "c", "a/k", "--timeout", "60s").ok()).isEqualTo("v");
  }

  @Test
  void aClientGetsNewTokensUnseen() {
    set.found("a", "b", "c");
    Users users = addUsers();
    ArkCollection ada = asAda(set.secondaries().get(0).address());
    try (Watch watch = ada.watch("a/")) {
      for (Runnable endTokens :
          List.<Runnable>of(
              () -> users.setAuth(true), () -> users.setPassword(ADA.user(), ADA.password()))) {
        endTokens.run();
        Version written = ada.put("a/k", "v");

        assertThat(
                eventually("the change")
                    .until(() -> watch.next().changes(), changes -> !changes.isEmpty()))
            .extracting(Change::version)
            .containsExactly(written);
        assertDenied(() -> ada.put("b/k", "v"));
      }
    }
    users.setPassword(ADA.user(), "another");
    assertThat(assertDenied(() -> ada.get("a/k"))).contains("password is wrong");
  }

  @Test
  void rightsSurviveAFailoverASnapshotAndARestore() throws IOException {
    set.found(
        Stream.of("a", "b", "c").map(name -> set.add(name).flags("--oplog-size", "1Mi")).toList());
    MemberProcess late = set.secondaries().get(0);
    late.kill();
    addUsers().setAuth(true);
    ArkCollection bulk = set.client().collection("bulk");
    eventually("the oplog to move on")
        .until(
            () ->
                bulk.put(
                            ByteString.copyFromUtf8("k"),
                            ByteString.copyFrom(new byte[1 << 20]),
                            Condition.NONE)
                        != null
                    && set.client().log(LogRequest.getDefaultInstance()).hasCompleteSince());
    assertThat(set.cli().run("log", "--since", "1h", "--collection", "c").failed(4))
        .contains("no longer has");
    late.start();
    set.awaitHealthy();
    assertThat(late.metric("ark_snapshots_installed_total", "")).isOne();
    set.primary().kill();
    assertRights(late);

    String token = tokenOfAda(late);
    assertThat(as(ADA.user(), ADA.password()).run("backup", "stolen.ark").failed(1))
        .contains("admin");
    set.cli().run("backup", "set.ark", "--timeout", "60s").ok();
    LocalSet.killAll(set.running());
    MemberProcess restored = set.add("r");
    set.cliOf(restored.address())
        .run("restore", "set.ark", "--dir", restored.directory().toString())
        .ok();
    restored.start();
    set.cli().run("init", restored.spec(), "--timeout", "60s").ok();
    assertRights(restored);
    assertThat(get(restored, token).getFailure().getReason())
        .as("the backup has no secret")
        .isEqualTo(Failure.Reason.BAD_TOKEN);
  }

  private void assertRights(MemberProcess member) {
    ArkCollection ada = asAda(member.address());
    ada.put("a/k", "v");
    assertDenied(() -> ada.with(options -> options.readConcern(ReadConcern.MAJORITY)).get("b/k"));
    assertThat(get(member, "").getFailure().getReason()).isEqualTo(Failure.Reason.NO_LOGIN);
  }

  /** A member cannot tell whether the others are frozen, or have gone on without it. */
  @Test
  void aMemberThatIsCutOffStopsServingUsersButNotStatus() {
    set.found("a", "b", "c");
    addUsers().setAuth(true);
    MemberProcess alone = set.secondaries().get(0);
    String token = tokenOfAda(alone);
    assertThat(get(alone, token).hasGet()).isTrue();

    set.running().stream().filter(other -> !other.equals(alone)).forEach(MemberProcess::freeze);

    assertThat(
            eventually("a refusal")
                .until(() -> get(alone, token), Answer::hasFailure)
                .getFailure()
                .getMessage())
        .contains("cannot tell what you may do");
    assertThat(alone.view()).isPresent();
  }

  private static String tokenOfAda(MemberProcess member) {
    return call(member, Call.newBuilder().setLogin(ADA.toRequest())).getLogin().getToken();
  }

  private static Answer get(MemberProcess member, String token) {
    var get =
        GetRequest.newBuilder()
            .setCollection("c")
            .setKey(copyFromUtf8("a/k"))
            .setReadConcern(dev.arkdb.api.v1.ReadConcern.MAJORITY);
    return call(member, Call.newBuilder().setGet(get).setToken(copyFromUtf8(token)));
  }

  private static Answer call(MemberProcess member, Call.Builder call) {
    ManagedChannel channel = Channels.open(Address.parse(member.address()), null);
    try (var pipeline = new OpenCall<>(channel, PipelineGrpc.getExchangeMethod())) {
      pipeline.send(Calls.newBuilder().addCalls(call).build());
      return Stream.generate(() -> pipeline.next().orElseThrow())
          .filter(answers -> answers.getAnswersCount() > 0)
          .findFirst()
          .orElseThrow()
          .getAnswers(0);
    } finally {
      channel.shutdownNow();
    }
  }
}
