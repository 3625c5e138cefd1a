package dev.arkdb.e2e.docs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** The architecture page leads from each rule of the protocol to its code. */
class RuleMapTest {
  private static final Path DAEMON = Cli.ROOT.resolve("daemon/src/main/java/dev/arkdb/daemon");
  private static final Pattern RULE = Pattern.compile("(?m)^\\| ([A-Z]\\d+) \\|");
  private static final Pattern ROW =
      Pattern.compile("(?m)^\\| ([A-Z]\\d[^|]*) \\|[^|]*\\| `(\\S+)` \\|$");

  @Test
  void eachRuleLeadsToAClassThatNamesIt() throws IOException {
    var mapped = new TreeSet<String>();
    for (MatchResult row : matches(ROW, "architecture.md")) {
      for (String rule : row.group(1).split(", ", -1)) {
        assertThat(DAEMON.resolve(row.group(2) + ".java"))
            .content()
            .containsPattern("\\b" + rule + "\\b");
        mapped.add(rule);
      }
    }
    assertThat(matches(RULE, "protocol.md"))
        .extracting(rule -> rule.group(1))
        .isNotEmpty()
        .hasSameElementsAs(mapped);
  }

  private static List<MatchResult> matches(Pattern pattern, String page) throws IOException {
    return pattern
        .matcher(Files.readString(Cli.ROOT.resolve("docs/internals/" + page)))
        .results()
        .toList();
  }
}
