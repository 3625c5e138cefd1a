package dev.arkdb.e2e.docs;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.client.Watch;
import dev.arkdb.e2e.process.Certificates;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Runs docs/using/java.md in a copy of the sources, so the example sees only the installed client.
 */
@Tag("release")
class ExampleTest {
  /** The versions that a project gets, and the BOMs that manage them. */
  private record Libraries(String grpc, String protobuf, List<String> boms) {
    String management() {
      return boms.stream()
          .map(
              bom ->
                  ("<dependency><groupId>%s</groupId><artifactId>%s</artifactId><version>%s</version>"
                       + "<type>pom</type><scope>import</scope></dependency>")
                      .formatted((Object[]) bom.split(":", -1)))
          .collect(
              Collectors.joining(
                  "",
                  "<dependencyManagement><dependencies>",
                  "</dependencies></dependencyManagement>"));
    }

    static Libraries of(String grpc, String protobuf) {
      return new Libraries(
          grpc,
          protobuf,
          List.of("io.grpc:grpc-bom:" + grpc, "com.google.protobuf:protobuf-bom:" + protobuf));
    }
  }

  /** The last are the least that docs/using/java.md promises. */
  private static final List<Libraries> LIBRARIES =
      List.of(
          new Libraries("1.85", "4.36", List.of()),
          new Libraries(
              "1.83", "4.35", List.of("org.springframework.boot:spring-boot-dependencies:4.1.1")),
          Libraries.of("1.81.0", "4.28.3"),
          Libraries.of("1.64.0", "3.25.1"));

  @RegisterExtension final LocalSet set = new LocalSet();

  private Cli maven;
  private List<Transcript.Step> steps;

  /** Installs the client as the page says, and removes its sources. */
  @BeforeEach
  void install() throws IOException {
    maven =
        set.cli()
            .with("ROOT", Cli.ROOT.toString())
            .with(
                "MAVEN_OPTS",
                "-XX:TieredStopAtLevel=1 -Dmaven.repo.local=" + repositoryWithoutArk());
    maven
        .shell(
            "(cd \"$ROOT\" && tar c pom.xml .mvn */pom.xml client/src"
                + " examples/transfer/{pom.xml,src}) | tar x")
        .ok();
    steps = Transcript.of("docs/using/java.md");
    assertThat(steps).hasSize(2);
    steps.get(0).check(maven.shell(steps.get(0).command()));
    maven.shell("rm -r pom.xml .mvn client").ok();
  }

  @Test
  void theExampleRunsOnTheLibrariesThatItsProjectAlreadyHas() throws IOException {
    assertThat(set.scratch().resolve("repository/dev/arkdb/ark-client/0.1.0"))
        .isDirectoryContaining("glob:**-sources.jar")
        .isDirectoryContaining("glob:**-javadoc.jar");
    var certificates = new Certificates(set);
    certificates.authority("ours");
    Path member = certificates.issue("member", "ours", "bank", "member");
    set.administerWith(member);
    set.found(List.of(set.add("a").flags("--tls-dir", member.toString())));
    Cli shell = maven.with("ARK_ENDPOINTS", set.endpoints()).with("ARK_TLS_DIR", member.toString());
    Path pom = set.scratch().resolve("examples/transfer/pom.xml");
    String plain = Files.readString(pom);

    for (Libraries libraries : LIBRARIES) {
      Files.writeString(
          pom, plain.replace("<dependencies>", libraries.management() + "<dependencies>"));
      assertThat(
              shell
                  .shell(
                      "mvn -B -X -f examples/transfer/pom.xml compile exec:exec | grep -E"
                          + " '^Total|Executing command|ERROR'")
                  .ok())
          .as(libraries.toString())
          .contains(
              "Total after: 10000",
              "grpc-netty-shaded-" + libraries.grpc(),
              "protobuf-java-" + libraries.protobuf());
    }
  }

  @Test
  void aProjectOutsideTheCheckoutKeepsItsAccountsRightThroughAFailover() throws Exception {
    set.found("a", "b", "c");
    ArkClient ark = set.client();
    MemberProcess primary = set.primary();

    try (Watch transfers = ark.collection("transfers").watch("");
        Cli.Running example =
            maven.with("ARK_ENDPOINTS", set.endpoints()).startShell(steps.get(1).command())) {
      eventually("the first transfer")
          .failFast(
              () ->
                  assertThat(example.process().isAlive())
                      .as(example.out() + example.err())
                      .isTrue())
          .until(() -> !transfers.next().changes().isEmpty());
      primary.kill();
      steps.get(1).check(example.finish());
    }

    List<Item> receipts = ark.collection("transfers").scan(Range.ALL).toList();
    assertThat(receipts.stream().map(receipt -> receipt.version().term()).distinct())
        .as("the terms with transfers")
        .hasSizeGreaterThan(1);
    var expected = new TreeMap<String, Long>();
    for (Item receipt : receipts) {
      List<String> words = List.of(receipt.text().split(" "));
      long amount = Long.parseLong(words.get(0));
      expected.put(words.get(2), expected.getOrDefault(words.get(2), 1_000L) - amount);
      expected.put(words.get(4), expected.getOrDefault(words.get(4), 1_000L) + amount);
    }
    assertThat(
            ark.collection("accounts")
                .scan(Range.ALL)
                .collect(Collectors.toMap(Item::keyText, item -> Long.parseLong(item.text()))))
        .isEqualTo(expected);
  }

  /**
   * Shares the libraries of the user's repository, so that Ark is installed for this test alone.
   */
  private Path repositoryWithoutArk() throws IOException {
    Path repository = Files.createDirectory(set.scratch().resolve("repository"));
    try (Stream<Path> groups = Files.list(Path.of(System.getProperty("localRepository")))) {
      for (Path group : groups.filter(path -> !path.endsWith("dev")).toList()) {
        Files.createSymbolicLink(repository.resolve(group.getFileName()), group);
      }
    }
    return repository;
  }
}
