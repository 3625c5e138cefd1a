package dev.arkdb.e2e.docs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The links of the manual. */
class LinksTest {
  private static final Path README = Cli.ROOT.resolve("README.md");
  private static final Pattern LOCAL_LINK = Pattern.compile("\\]\\(([^):#]*)#?([^):]*)\\)");

  /** The anchor is empty in a link to a whole file. */
  private record Link(Path file, String anchor) {}

  static List<Path> pages() throws IOException {
    try (Stream<Path> files = Files.walk(Cli.ROOT.resolve("docs"))) {
      return Stream.concat(Stream.of(README), files.filter(file -> file.toString().endsWith(".md")))
          .toList();
    }
  }

  @ParameterizedTest
  @MethodSource("pages")
  void eachLeadsToAFileAndItsHeading(Path page) throws IOException {
    for (Link link : linksOf(page)) {
      assertThat(link.file()).as("a link of %s", page).exists();
      if (!link.anchor().isEmpty()) {
        assertThat(anchorsOf(link.file())).as("%s in %s", link, page).contains(link.anchor());
      }
    }
  }

  @Test
  void theReadmeLeadsToEveryPage() throws IOException {
    var others = new ArrayList<>(pages());
    others.remove(README);
    assertThat(linksOf(README)).extracting(Link::file).containsAll(others);
  }

  private static List<Link> linksOf(Path page) throws IOException {
    return LOCAL_LINK
        .matcher(Files.readString(page))
        .results()
        .map(
            link ->
                new Link(
                    link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1)).normalize(),
                    link.group(2)))
        .toList();
  }

  /** As GitHub makes them from the headings. */
  private static List<String> anchorsOf(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.matches("#+ .*"))
        .map(line -> line.replaceFirst("#+ ", "").toLowerCase(Locale.ROOT))
        .map(heading -> heading.replaceAll("[^\\w -]", "").replace(' ', '-'))
        .toList();
  }
}
