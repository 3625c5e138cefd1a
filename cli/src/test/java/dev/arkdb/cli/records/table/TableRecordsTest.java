package dev.arkdb.cli.records.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.cli.records.Imported;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class TableRecordsTest {
  private static final String CSV = "code,name\nK-1,Köln\nK-2,\"pan, 9\"\"; large\"\n";
  private static final List<String> ITEMS =
      List.of(
          "K-1={\"code\":\"K-1\",\"name\":\"Köln\"}",
          "K-2={\"code\":\"K-2\",\"name\":\"pan, 9\\\"; large\"}");

  static Stream<String> savedForms() {
    return Stream.of(
        CSV,
        CSV.strip(),
        "\ufeff" + CSV.replace("\n", "\r\n") + "\u001a",
        CSV.replace("\n", "\r"),
        CSV.replace("\n", "\r\r\n"),
        "code;name\nK-1;Köln\nK-2;\"pan, 9\"\"; large\"\n",
        "sep=;\ncode;name\nK-1;Köln\nK-2;\"pan, 9\"\"; large\"\n",
        "code\tname\nK-1\tKöln\nK-2\tpan, 9\"; large\n",
        "code|name\nK-1|Köln\nK-2|pan, 9\"; large\n(2 rows)\n",
        "\ufeff\"code\",\"name\"\n\"K-1\",\"Köln\"\n\"K-2\",\"pan, 9\\\"; large\"\n",
        "'code','name'\n'K-1','Köln'\n'K-2','pan, 9\"; large'\n",
        "code, name \nK-1 , Köln\nK-2, \"pan, 9\"\"; large\" \n",
        "```csv\n" + CSV + "```\n",
        CSV + ",Grand total\n",
        "Stock list\n" + CSV,
        "Code\n\n" + CSV,
        "[Stock] \"list\" of May,\n,\n" + CSV,
        "\"Stock\" list; by code, 2026\n" + CSV,
        "Exported,2026-05-01\nBy,stores\n\n" + CSV,
        "# made by, a script\n# do not, edit\n" + CSV + "# end\n",
        "\n\n" + CSV.replace("\n", "\n,\n  \n\n"),
        CSV.replace("\n", ",,\n"),
        CSV.replace("Köln", "Köln,"),
        "code,name\nK-1,Köln\n\ufeffcode,name\nK-2,\"pan, 9\"\"; large\"\n");
  }

  @Test
  void aRowWhoseKeyIsTotalIsStoredAndPointedOut() throws IOException {
    Imported imported = Imported.of("code,n\na,1\nTotal,1\n", "code");

    assertThat(imported.pairs()).endsWith("Total={\"code\":\"Total\",\"n\":\"1\"}");
    assertThat(imported.remarks()).singleElement().asString().contains("Line 3", "row of totals");
  }

  @ParameterizedTest
  @MethodSource("savedForms")
  void everyWayOfSavingGivesTheSameRecords(String text) throws IOException {
    for (String encoding : List.of("UTF-8", "UTF-16LE", "UTF-16BE")) {
      byte[] file = text.getBytes(encoding);
      assertThat(Imported.of(file, "items.csv", null, "code").pairs()).isEqualTo(ITEMS);
      assertThat(Imported.of(gzip(file), "items.CSV.gz", null, "code").pairs()).isEqualTo(ITEMS);
    }
  }

  static Stream<Arguments> oddTables() {
    return Stream.of(
        arguments("CODE,n\n007,1.50\n", "007={\"CODE\":\"007\",\"n\":\"1.50\"}", ""),
        arguments("Code,code\nA,b\n", "b={\"Code\":\"A\",\"code\":\"b\"}", ""),
        arguments("code\ncode\n", "code={\"code\":\"code\"}", ""),
        arguments("n;code\n1,5;a\n", "a={\"n\":\"1,5\",\"code\":\"a\"}", ""),
        arguments("code;n\nb;x,code,y\n", "b={\"code\":\"b\",\"n\":\"x,code,y\"}", ""),
        arguments("code,n\n a\u00a0, b\n", "a={\"code\":\" a\u00a0\",\"n\":\" b\"}", ""),
        arguments("code,n\n#1,\"a\r\nb\"\n", "#1={\"code\":\"#1\",\"n\":\"a\\r\\nb\"}", ""),
        arguments("code,n\na,\"C:\\\"\n", "a={\"code\":\"a\",\"n\":\"C:\\\\\"}", ""),
        arguments(
            "code\tn\na\t\"Low\" tide\n",
            "a={\"code\":\"a\",\"n\":\"\\\"Low\\\" tide\"}",
            "Line 2: A cell begins"),
        arguments(
            "code,n\n# a,b\n", "# a={\"code\":\"# a\",\"n\":\"b\"}", "Line 2: The row was stored"),
        arguments("code,n\na\n", "a={\"code\":\"a\",\"n\":\"\"}", "Line 2: The row has fewer"),
        arguments(
            ",code\n0,a\n", "a={\"column 1\":\"0\",\"code\":\"a\"}", "Line 2: A column has no"),
        arguments(
            "code,n,n\na,1,2\n", "a={\"code\":\"a\",\"n\":\"1\",\"n 3\":\"2\"}", "Line 1: A name"),
        arguments(
            "Sorted by,code,\nn,code,m\n1,a,2\n",
            "a={\"n\":\"1\",\"code\":\"a\",\"m\":\"2\"}",
            "Line 2: This is the header"));
  }

  @ParameterizedTest
  @MethodSource("oddTables")
  void cellsStayAsTheyWereAndWhatIsFilledInIsSaid(String text, String pair, String remark)
      throws IOException {
    Imported imported = Imported.of(text, "code");

    assertThat(imported.pairs()).containsExactly(pair);
    assertThat(imported.remarks())
        .hasSize(remark.isEmpty() ? 0 : 1)
        .allMatch(said -> said.startsWith(remark));
  }

  @Test
  void theKeysNameMayBeSpeltAsPeopleDo() throws IOException {
    assertThat(Imported.of("n,Item Code\n1,a\n", "item_code").pairs())
        .containsExactly("a={\"n\":\"1\",\"Item Code\":\"a\"}");
  }

  static Stream<Arguments> faults() {
    String many = "code,name\n" + "a,\"b\nc\"\n".repeat(100_000);
    return Stream.of(
        arguments(
            "Stock\nsku;name\n1;a\n",
            "no header names the column \"code\" for --key. The likeliest header has \"sku\","
                + " \"name\"."),
        arguments("sku,name\n1,a\n2,code\n3,b\n", "Line 3: This is the first line with \"code\""),
        arguments("code,code\n1,2\n", "Line 1: Two columns are called"),
        arguments("Title\n" + CSV + "K-3,pan, small\n", "Line 5: The row has 3 cells"),
        arguments(CSV + ",14\n", "Line 4: The row has nothing in the column \"code\""),
        arguments(many + "x,\"open\ny,z\n", "Line 200002: A cell in quotes is not closed"),
        arguments(CSV + "x,\"" + "y".repeat(9_000_000), "Line 4: The record is longer than 8 MiB"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("faults")
  void aFaultIsNamedWithItsLine(String text, String message) {
    assertThatThrownBy(() -> Imported.of(text, "code"))
        .isInstanceOf(BadRecord.class)
        .hasMessageContaining(message);
  }

  @Test
  void aCodePageIsAskedForAndThenRead() throws IOException {
    var windows = Charset.forName("windows-1252");
    byte[] file = CSV.getBytes(windows);

    assertThatThrownBy(() -> Imported.of(file, "-", null, "code"))
        .hasMessageContainingAll("Line 2: ", "--encoding windows-1252");
    assertThat(Imported.of(file, "-", windows, "code").pairs()).isEqualTo(ITEMS);
  }

  @Test
  void joinedGzipFilesAreReadToTheEndAndACutOneIsRefused() throws IOException {
    var joined = new ByteArrayOutputStream();
    for (String line : CSV.lines().toList()) {
      joined.write(gzip((line + "\n").getBytes(UTF_8)));
    }
    byte[] cut = Arrays.copyOf(joined.toByteArray(), joined.size() - 10);

    assertThat(Imported.of(joined.toByteArray(), "-", null, "code").pairs()).isEqualTo(ITEMS);
    assertThatThrownBy(() -> Imported.of(cut, "-", null, "code")).hasMessageContaining("cut short");
    assertThatThrownBy(
            () -> Imported.of(HexFormat.of().parseHex("28b52ffd0000"), "-", null, "code"))
        .hasMessageContaining("compressed by other than gzip");
  }

  @Test
  void aTarArchiveIsNotTakenForTheTableInIt() throws IOException {
    var packed = new ByteArrayOutputStream();
    try (var tar = new TarArchiveOutputStream(packed)) {
      var entry = new TarArchiveEntry("items.csv");
      entry.setSize(CSV.getBytes(UTF_8).length);
      tar.putArchiveEntry(entry);
      tar.write(CSV.getBytes(UTF_8));
      tar.closeArchiveEntry();
    }

    assertThatThrownBy(() -> Imported.of(gzip(packed.toByteArray()), "-", null, "code"))
        .hasMessageContainingAll("not text", "archive");
  }

  private static byte[] gzip(byte[] plain) throws IOException {
    var packed = new ByteArrayOutputStream();
    try (var out = new GZIPOutputStream(packed)) {
      out.write(plain);
    }
    return packed.toByteArray();
  }
}
