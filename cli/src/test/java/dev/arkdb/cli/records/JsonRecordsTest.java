package dev.arkdb.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.arkdb.cli.records.writes.BatchFormat;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class JsonRecordsTest {
  private static final String FIRST = "{\"id\":7,\"name\":\"Éire \\\" \\\\\",\"price\":1.50}";
  private static final String SECOND = "{\"id\":\"東京🗼\",\"tags\":[1,{}]}";
  private static final String LINES = FIRST + "\n" + SECOND + "\n";
  private static final String MARK = "\ufeff";

  static List<KeyedRecord> read(byte[] file, Charset encoding) throws IOException {
    return Imported.of(file, "file.json", encoding, "id").records();
  }

  private static List<KeyedRecord> read(String text) throws IOException {
    return read(text.getBytes(UTF_8), null);
  }

  static Stream<Arguments> savedForms() {
    String pretty =
        """
        [
          {
            "id" : 7,
            "name": "Éire \\" \\\\", "price": 1.50
          },
          {"id": "東京🗼",
           "tags": [ 1, { } ]}
        ]
        """
            .replace("\n", "\r\n");
    Stream<String> texts =
        Stream.of(
            LINES,
            LINES.strip(),
            MARK + LINES,
            LINES.replace("\n", "\r\n"),
            LINES.replace("\n", "\r"),
            "\n\n" + LINES.replace("\n", " \t\n\n  "),
            MARK + FIRST + "\n" + MARK + SECOND + "\r\n\u001a",
            "[" + FIRST + "," + SECOND + "]",
            MARK + pretty);
    return texts.flatMap(
        text ->
            Stream.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")
                .map(name -> arguments(text, name)));
  }

  @ParameterizedTest
  @MethodSource("savedForms")
  void everyWayOfSavingGivesTheSameRecords(String text, String encoding) throws IOException {
    List<KeyedRecord> records = read(text.getBytes(encoding), null);

    assertThat(records)
        .extracting(record -> record.key().toStringUtf8())
        .containsExactly("7", "東京🗼");
    assertThat(records)
        .extracting(record -> record.value().toStringUtf8())
        .containsExactly(FIRST, SECOND);
  }

  @Test
  void recordsKeepTheirTextAndLineAcrossBuffers() throws IOException {
    List<String> lines =
        IntStream.range(0, 3_000)
            .mapToObj(i -> "{\"id\": " + i + ", \"pad\": \"" + "é🗼x".repeat(i % 101) + "\"}")
            .toList();

    List<KeyedRecord> records = read(String.join("\r\n", lines));

    assertThat(records.stream().map(record -> record.value().toStringUtf8()).toList())
        .isEqualTo(lines);
    assertThat(records.get(2_999).line()).isEqualTo(3_000);
  }

  @ParameterizedTest
  @CsvSource({
    "7.0,7",
    "1e3,1000",
    "-0,0",
    "1.50,1.5",
    "12345678901234567890123,12345678901234567890123",
    "'\"007\"',007"
  })
  void numericKeysLoseNoDigit(String written, String key) throws IOException {
    assertThat(read("{\"id\":" + written + "}").get(0).key().toStringUtf8()).isEqualTo(key);
  }

  @Test
  void aRecordOfSeveralLinesKeepsEveryEscapeAndSpaceInItsStrings() throws IOException {
    String value = "\\\" $1 \\\\".repeat(100_000);

    assertThat(read("{\"id\": 1,\n \"a\": \"" + value + "\"}").get(0).value().toStringUtf8())
        .isEqualTo("{\"id\":1,\"a\":\"" + value + "\"}");
  }

  @Test
  void aCodePageIsNeverGuessed() throws IOException {
    var windows = Charset.forName("windows-1252");
    byte[] file = ("{\"id\":1}\n".repeat(9_000) + FIRST).getBytes(windows);

    assertThatThrownBy(() -> read(file, null))
        .hasMessageContainingAll("Line 9001: The text is not UTF-8", "--encoding");
    assertThat(read(file, windows).get(9_000).value().toStringUtf8()).isEqualTo(FIRST);
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,ff",
    "UTF-8,f09f97",
    "UTF-16LE,3dd8",
    "UTF-16LE,00dc",
    "UTF-32LE,00d80000",
    "windows-1252,81"
  })
  void aBadByteIsRefusedAndNeverReplaced(Charset charset, String bad) throws IOException {
    var file = new ByteArrayOutputStream();
    file.write("{\"id\":1}\r\n{\"id\":2,\"a\":\"".getBytes(charset));
    file.write(HexFormat.of().parseHex(bad));
    file.write("x\"}\r\n".getBytes(charset));

    assertThatThrownBy(() -> read(file.toByteArray(), charset))
        .hasMessageContaining("Line 2: The text is not " + charset);
  }

  static Stream<Arguments> faults() {
    String good = "{\"id\":1}\n";
    return Stream.of(
        arguments(good + "{\"id\":2\n" + good, "Line 2: This is not valid JSON (line 3, column 1"),
        arguments(good + "\n{\"id\":", "Line 3: The input ends inside this record"),
        arguments("[" + good, "Line 2: The input ends inside the array"),
        arguments("[" + good + "]\n" + good, "Line 3: More follows the end of the array"),
        arguments(
            good + "{\"ident\":2}",
            "Line 2: The record has no field \"id\" for --key. It has \"ident\"."),
        arguments("{\"a\":{\"id\":2}}", "no field \"id\""),
        arguments("{\"id\":null}", "is null, but a key is a string or a number"),
        arguments("{\"id\":1,\"id\":2}", "comes twice"),
        arguments("{\"id\":\"\"}", "The key has 0 bytes"),
        arguments("{\"id\":\"" + "é".repeat(513) + "\"}", "The key has 1,026 bytes"),
        arguments("{\"id\":\"\\ud800\"}", "surrogate"),
        arguments("{\"id\":1e999999999}", "too long for a key"),
        arguments("{\"id\":1e99999999999}", "out of range"),
        arguments("{\"id\":1,\"a\":" + "[".repeat(5_000), "nested too deeply"),
        arguments("{\"id\":1,\"a\":\"" + "x".repeat(1_200_000) + "\"}", "but a value may have"),
        arguments("{\"id\":1,\"a\":\"" + "x".repeat(9_000_000), "longer than 8 MiB"),
        arguments("id,name\n1,a\n", "Give one JSON object on each line"),
        arguments("\"{\"\"id\"\":1}\"\n", "as a spreadsheet saves"),
        arguments("PK\3\4\24\0", "workbook"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("faults")
  void aFaultIsNamedWithItsLine(String text, String message) {
    assertThatThrownBy(() -> read(text))
        .isInstanceOf(BadRecord.class)
        .hasMessageContaining(message);
  }

  @Test
  void repeatedKeysAreReportedWithTheirLines() throws IOException {
    var repeated = new RepeatedKeys(true);
    read("{\"id\":1}\n{\"id\":2}\n{\"id\":\"1\"}\n").forEach(repeated::see);

    assertThat(repeated.report())
        .containsExactly(
            "1 record repeated a key, and the last of each was kept: \"1\" on lines 1 and 3.");
  }

  @Test
  void aMisspeltConditionDoesNotMakeABatchUnconditional() throws IOException {
    String text =
        "{\"operations\":[{\"op\":\"delete\",\"collection\":\"c\",\"key\":\"k\",\"ifversion\":\"1.2\"}]}";
    try (var records = new JsonRecords(new ByteArrayInputStream(text.getBytes(UTF_8)), null)) {
      assertThatThrownBy(() -> BatchFormat.read(records.next()))
          .hasMessageContainingAll("no field \"ifversion\"", "ifVersion");
    }
  }
}
