package dev.arkdb.cli.dev;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.crds.reading.InvalidSpecException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SetFileTest {
  private static final String FILE =
      """
      apiVersion: arkdb.dev/v1alpha1
      kind: ArkReplicaSet
      metadata:
        name: orders
      spec:
        members: 3
        zones:
          - {name: no, dataCenter: &site Zürich}
          - {name: b, dataCenter: *site}
      """;

  private static SetFile parse(String text) throws InvalidSpecException {
    return SetFile.parse(text.getBytes(UTF_8));
  }

  @Test
  void wordsAndAliasesAreReadAsWritten() throws InvalidSpecException {
    assertThat(parse(FILE).spec().zones())
        .extracting(zone -> zone.name() + " " + zone.dataCenter())
        .containsExactly("no Zürich", "b Zürich");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"})
  void windowsMaySaveIt(String encoding) throws InvalidSpecException {
    assertThat(
            SetFile.parse(
                ("\ufeff" + FILE.replace("\n", "\r\n")).getBytes(Charset.forName(encoding))))
        .isEqualTo(parse(FILE));
  }

  @ParameterizedTest
  @ValueSource(strings = {"windows-1252", "UTF-16LE"})
  void anEncodingThatIsNotDeclaredIsNotGuessed(String encoding) {
    assertThatThrownBy(() -> SetFile.parse(FILE.getBytes(Charset.forName(encoding))))
        .hasMessageContaining("Save it as UTF-8");
  }

  @Test
  void otherResourcesInTheFileAreSkipped() throws InvalidSpecException {
    assertThat(parse("---\nkind: Namespace\n---\n" + FILE + "---\n")).isEqualTo(parse(FILE));
    assertThatThrownBy(() -> parse(FILE + "---\n" + FILE)).hasMessageContaining("holds 2");
    assertThatThrownBy(() -> parse("")).hasMessageContaining("holds 0");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "members:|memebrs:|spec.memebrs is not a field. Did you mean \"members\"?",
        "spec:|sepc:|Did you mean \"spec\"?",
        "name: orders|nmae: orders|metadata.nmae is not a field. Did you mean \"name\"?",
        "name: orders|name: ../x|metadata.name becomes part of host names",
        "v1alpha1|v2|apiVersion: arkdb.dev/v1alpha1",
        "zones:|members:|duplicate key members",
        "'  members'|'\tmembers'|Line 6 is indented with a tab",
        "'  members'|'\u00a0 members'|Line 6 has a non-breaking space",
        "Zürich|“Zürich”|Line 8 has curly quotes",
        "name: b|name: 1.10|spec.zones[1].name must be text",
        "name: b|name: no|is named twice",
        "*site}|*site|is not valid YAML"
      })
  void aMistakeIsNamed(String right, String wrong, String message) {
    assertThatThrownBy(() -> parse(FILE.replace(right, wrong)))
        .isInstanceOf(InvalidSpecException.class)
        .hasMessageContaining(message);
  }

  @Test
  void everyExampleIsValid() throws IOException, InvalidSpecException {
    try (Stream<Path> files =
        Files.list(Path.of(System.getProperty("ark.root"), "crds/examples"))) {
      for (Path example : files.toList()) {
        assertThat(SetFile.parse(Files.readAllBytes(example)).layout().problem()).isEmpty();
      }
    }
  }
}
