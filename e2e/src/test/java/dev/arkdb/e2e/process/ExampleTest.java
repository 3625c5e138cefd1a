package dev.arkdb.e2e.process;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.client.Watch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Runs docs/using/java.md in a copy of the sources, so the example sees only the installed client.
 */
@OnRequest
class ExampleTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void aProjectOutsideTheCheckoutKeepsItsAccountsRightThroughAFailover() throws Exception {
    Cli maven =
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
    List<Transcript.Step> steps = Transcript.of("docs/using/java.md");
    assertThat(steps).hasSize(2);
    steps.get(0).check(maven.shell(steps.get(0).command()));
    maven.shell("rm -r pom.xml .mvn client").ok();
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
