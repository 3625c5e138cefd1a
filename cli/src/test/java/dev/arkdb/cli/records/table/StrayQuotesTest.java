package dev.arkdb.cli.records.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.cli.records.Imported;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class StrayQuotesTest {
  private static final String ALBUMS =
      "id\ttitle\n1\t\"Heroes\n2\tLow\n3\tLodger\n4\tSingle 12\"\n5\tTonight\n";

  private static List<String> read(String text, Quotes quotes) throws IOException {
    return Imported.of(text.getBytes(UTF_8), "-", null, "id", quotes).pairs();
  }

  @Test
  void eachLineOfATsvWithStrayQuotesIsARow() throws IOException {
    assertThat(read(ALBUMS, Quotes.AUTO))
        .hasSize(5)
        .contains(
            "1={\"id\":\"1\",\"title\":\"\\\"Heroes\"}",
            "4={\"id\":\"4\",\"title\":\"Single 12\\\"\"}");
  }

  @Test
  void aBareQuoteInATsvShowsThatThoseAroundACellAreTextToo() throws IOException {
    assertThat(read("id\ttitle\n1\t\"Heroes\"\n2\t12\" single\n", Quotes.AUTO))
        .startsWith("1={\"id\":\"1\",\"title\":\"\\\"Heroes\\\"\"}");
    assertThat(Imported.of("id\ttitle\n1\t\"Heroes\"\n", "id").remarks())
        .singleElement()
        .asString()
        .contains("--quotes text");
  }

  static Stream<String> doubtful() {
    String csv = ALBUMS.replace('\t', ',');
    return Stream.of(
        csv,
        csv.replace(',', ';'),
        csv.replace(',', '|'),
        csv.replace(",", ", "),
        csv.replace("\n", "\r\n\r\n"),
        csv.replace("Low", "\"\""),
        csv.replace(",Low", "").replace(",Lodger", ""),
        ALBUMS + "6\t\"a, b\"\n",
        ALBUMS.replace("Low\n", "Low\n9\n"),
        "id\ttitle\n" + "0\tplain\n".repeat(50_000) + ALBUMS.substring(9),
        "id\n\"Heroes\nLow\n12\"\n",
        "id,a,b\n1,\"Heroes,x\n2,y,12\"\n",
        "id,a,b\n1,\"Heroes,12\"\n",
        "id,\"title\n1,Low\n2,12\"\n3,x\n",
        "id\ta\n1\t\"two\nlines\"\n2\t12\" single\n");
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("doubtful")
  void whereQuotesMayHaveSwallowedRowsTheImportAsks(String text) {
    assertThatThrownBy(() -> read(text, Quotes.AUTO))
        .isInstanceOf(BadRecord.class)
        .hasMessageContaining("--quotes text");
  }

  @Test
  void theFlagSettlesIt() throws IOException {
    String csv = ALBUMS.replace('\t', ',');

    assertThat(read(csv, Quotes.TEXT)).hasSize(5);
    assertThat(read(csv, Quotes.ENCLOSE)).hasSize(2);
    assertThat(read(ALBUMS, Quotes.ENCLOSE)).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id,address\n1,\"12 Main St\nSpringfield, IL\"\n",
        "id,a\n1,\"a,b\nc,d\"\n",
        "id,json\n1,\"{\n\"\"a\"\": 1,\n\"\"b\"\": 2,\n\"\"c\"\": 3}\"\n",
        "id\ta\n1\t\"two\nlines\"\n",
        "id\ta\n1\t\"with\ttab\"\n",
        "id\ta\n1\t\"say \"\"hi\"\"\n\tagain\"\n",
        "a,id\n\"two\nlines\",1\n"
      })
  void aCellThatIsMeantToSpanLinesStaysOne(String text) throws IOException {
    assertThat(read(text, Quotes.AUTO)).singleElement().asString().startsWith("1=");
  }
}
