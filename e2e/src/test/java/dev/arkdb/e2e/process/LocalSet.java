package dev.arkdb.e2e.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.NamedWriteConcern;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Options;
import dev.arkdb.client.Range;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.Tls;
import dev.arkdb.client.Version;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Login;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Real members on loopback, for one test. Register it with {@code @RegisterExtension}. When the
 * test ends they are killed and their data is deleted; their logs stay in e2e/target/members.
 */
public final class LocalSet implements BeforeEachCallback, AfterEachCallback {
  /** A limit for things that must happen, generous enough for a busy machine. */
  public static final Duration PATIENCE = Duration.ofSeconds(90);

  private final List<MemberProcess> members = new CopyOnWriteArrayList<>();
  private final List<ArkClient> clients = new CopyOnWriteArrayList<>();
  private Path scratch;
  private Path logs;
  private Path adminCertificates;
  private Login login;

  public static ConditionFactory eventually(String what) {
    return await(what).atMost(PATIENCE).pollDelay(Duration.ZERO).pollInSameThread();
  }

  @Override
  public void beforeEach(ExtensionContext test) throws IOException {
    String name =
        test.getRequiredTestClass().getSimpleName()
            + "."
            + test.getTestMethod().map(Method::getName).orElse("all");
    logs =
        Files.createTempDirectory(
            Files.createDirectories(Cli.ROOT.resolve("e2e/target/members")), name + "-");
    scratch = Files.createTempDirectory("ark-test-");
  }

  @Override
  public void afterEach(ExtensionContext test) throws IOException {
    clients.forEach(ArkClient::close);
    killAll(members);
    MoreFiles.deleteRecursively(scratch, RecursiveDeleteOption.ALLOW_INSECURE);
    if (test.getExecutionException().isPresent()) {
      System.err.println("The members' logs are in " + logs);
    }
    for (Path log : MoreFiles.listFiles(logs)) {
      assertThat(Files.readAllLines(log))
          .as("%s", log)
          .filteredOn(line -> line.contains("OutOfMemoryError"))
          .isEmpty();
    }
  }

  /** An empty directory that lasts as long as the test. */
  public Path scratch() {
    return scratch;
  }

  /** Has the harness log in as this user. Call it before making members. */
  public void administerAs(Login administrator) {
    login = administrator;
  }

  /** Has the harness use this TLS directory. Call it before making members. */
  public void administerWith(Path certificates) {
    adminCertificates = certificates;
  }

  /** A new member, not yet started. */
  public MemberProcess add(String name) {
    var member =
        new MemberProcess(
            name, scratch.resolve("member-" + name), logs.resolve(name + ".log"), tls(), login);
    members.add(member);
    return member;
  }

  /** A new member on a copy of this one's directory, taken as a snapshot of its volume would be. */
  public MemberProcess copy(MemberProcess original, String name) {
    MemberProcess twin = add(name);
    original.freeze();
    try {
      cli().shell("cp -a '%s' '%s'".formatted(original.directory(), twin.directory())).ok();
    } finally {
      original.thaw();
    }
    return twin;
  }

  /** Stops a member, and gives its name and directory to a new one on another port. */
  public MemberProcess move(MemberProcess old) {
    assertThat(old.terminate()).isZero();
    members.remove(old);
    MemberProcess moved = add(old.name());
    assertThat(moved.directory()).isEqualTo(old.directory());
    return moved;
  }

  /** Founds a set of new members with these names. */
  public List<MemberProcess> found(String... names) {
    List<MemberProcess> founders = Stream.of(names).map(this::add).toList();
    found(founders);
    return founders;
  }

  /** Starts the members, founds a set on them, and waits until it is healthy. */
  public void found(List<MemberProcess> founders, NamedWriteConcern... concerns) {
    founders.forEach(MemberProcess::start);
    var configuration = Configuration.newBuilder().addAllWriteConcerns(List.of(concerns));
    founders.forEach(member -> configuration.addMembers(member.entry()));
    founders.get(0).admin().found(configuration.build()).join();
    awaitHealthy();
  }

  public MemberProcess member(String name) {
    return members.stream().filter(member -> member.name().equals(name)).findAny().orElseThrow();
  }

  /** The members whose processes are running. */
  public List<MemberProcess> running() {
    return members.stream().filter(MemberProcess::isAlive).toList();
  }

  public String endpoints() {
    return running().stream().map(MemberProcess::address).collect(Collectors.joining(","));
  }

  /** The primary's view, once there is a primary. */
  public SetStatus status() {
    return eventually("a primary").until(this::primaryView, Optional::isPresent).orElseThrow();
  }

  public MemberProcess primary() {
    return member(status().getPrimary());
  }

  /** The running members other than the primary. */
  public List<MemberProcess> secondaries() {
    MemberProcess primary = primary();
    return running().stream().filter(member -> !member.equals(primary)).toList();
  }

  /** Waits until every member of the configuration answers and has caught up. */
  public SetStatus awaitHealthy() {
    return eventually("a healthy set")
        .until(
            this::status,
            status ->
                !status.getChanging()
                    && status.getMembersList().stream().allMatch(this::isHealthy));
  }

  private boolean isHealthy(MemberStatus member) {
    return member.getRole() == Role.PRIMARY
        || (member.getRole() == Role.SECONDARY
            && member.getCaughtUp()
            && member(member.getMember().getName()).view().isPresent());
  }

  /** A client of the running members, closed with the test. */
  public ArkClient client() {
    return open(ArkClient.builder(endpoints()));
  }

  /** A client that talks to these members and no other. */
  public ArkClient clientOf(MemberProcess... only) {
    return open(
        ArkClient.builder(Stream.of(only).map(member -> Address.parse(member.address())).toList())
            .discover(false));
  }

  /** The command line, aimed at the running members. */
  public Cli cli() {
    return cliOf(endpoints());
  }

  public Cli cliOf(String endpoints) {
    Cli cli =
        new Cli(scratch, endpoints).with("ARK_TLS_DIR", Objects.toString(adminCertificates, ""));
    return login == null
        ? cli
        : cli.with("ARK_USER", login.user()).with("ARK_PASSWORD", login.password());
  }

  /** Sends SIGKILL to all before it waits for any. */
  public static void killAll(List<MemberProcess> victims) {
    victims.stream().map(MemberProcess::sendKill).toList().forEach(CompletableFuture::join);
  }

  /** Checks that every member of the configuration holds the same keys, values and versions. */
  public void assertEqualData(String... collections) {
    Version fence = clientOf(primary()).collection("harness").put("fence", "");
    var digests = new TreeMap<String, String>();
    for (MemberStatus member : status().getMembersList()) {
      MemberProcess process = member(member.getMember().getName());
      Hasher digest = Hashing.murmur3_128().newHasher();
      for (String collection : collections) {
        clientOf(process)
            .collection(collection)
            .with(options -> options.readConcern(ReadConcern.MAJORITY).after(fence))
            .scan(Range.ALL)
            .forEach(
                item ->
                    digest
                        .putBytes(item.key().toByteArray())
                        .putInt(item.value().size())
                        .putBytes(item.value().toByteArray())
                        .putString(item.version().toString(), UTF_8));
      }
      digests.put(process.name(), digest.hash().toString());
    }
    assertThat(Set.copyOf(digests.values())).as("the members' digests: %s", digests).hasSize(1);
  }

  private Tls tls() {
    return adminCertificates == null ? null : Tls.fromDirectory(adminCertificates);
  }

  private ArkClient open(ArkClient.Builder builder) {
    builder.tls(tls());
    return keep(login == null ? builder : builder.login(login.user(), login.password()));
  }

  /** Builds a patient client, which is closed with the test. */
  public ArkClient keep(ArkClient.Builder builder) {
    ArkClient client = builder.options(Options.DEFAULT.timeout(PATIENCE)).build();
    clients.add(client);
    return client;
  }

  private Optional<SetStatus> primaryView() {
    return running().stream()
        .flatMap(member -> member.view().stream())
        .filter(view -> view.getSelf().getRole() == Role.PRIMARY)
        .max(Comparator.comparing(SetStatus::getTerm));
  }
}
