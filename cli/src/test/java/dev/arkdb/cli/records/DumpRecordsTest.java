package dev.arkdb.cli.records;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DumpRecordsTest {
  private static final String HEADER = "{\"header\":{\"cluster_id\":1,\"revision\":2}";

  @ParameterizedTest
  @ValueSource(
      strings = {
        """
        {"key":"a","valueBase64":"AP8Q","version":"2.12"}
        {"keyBase64":"Yg==","value":"","version":"2.13","revision":4,"created":4,"writes":1}
        """,
        """
        [
          {"key": "a", "flags": 0, "value": "AP8Q"},
          {"key": "b", "flags": 0, "value": ""}
        ]
        """,
        HEADER
            + ",\"kvs\":[{\"key\":\"YQ==\",\"version\":1,\"value\":\"AP8Q\"},{\"key\":\"Yg==\"}],\"count\":2}",
        """
        {
          "count": 2,
          "header": {"revision": 2},
          "kvs": [{"key": "YQ==", "value": "AP8Q"}, {"key": "Yg=="}]
        }
        """
      })
  void eachDumpGivesItsKeysAndBytes(String dump) throws IOException {
    Imported imported = Imported.of(dump, null);

    assertThat(imported.records())
        .extracting(
            record ->
                record.key().toStringUtf8()
                    + "="
                    + HexFormat.of().formatHex(record.value().toByteArray()))
        .containsExactly("a=00ff10", "b=");
    assertThat(imported.remarks()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "[]", HEADER + "}"})
  void aDumpOfNothingIsNoFault(String dump) throws IOException {
    assertThat(Imported.of(dump, null).records()).isEmpty();
  }

  @Test
  void etcdsOneObjectMayBeLargerThanAnyRecord() throws IOException {
    String pair = "{\"key\":\"YQ==\",\"value\":\"" + "QUFB".repeat(250) + "\"}";
    String dump =
        HEADER + ",\"kvs\":[" + String.join(",", Collections.nCopies(12_000, pair)) + "]}";

    assertThat(Imported.of(dump, null).records()).hasSize(12_000);
    assertThatThrownBy(() -> Imported.of(dump.substring(0, dump.length() - 1), null))
        .hasMessageContaining("cut short");
  }

  @Test
  void etcdsFieldsMayComeInAnyOrder() throws IOException {
    var fields =
        new ArrayList<>(
            List.of(
                "\"count\":1",
                "\"more\":false",
                "\"kvs\":[{\"key\":\"YQ==\",\"value\":\"YQ==\"}]",
                HEADER.substring(1)));
    for (int turn = 0; turn < fields.size(); turn++) {
      Collections.rotate(fields, 1);
      String dump = "{" + String.join(",", fields) + "}";
      assertThat(Imported.of(dump, null).records()).as(dump).hasSize(1);
    }
  }

  @Test
  void anEmptyValueOfEtcdsCountsOnceAnotherShowsThatTheDumpHasValues() throws IOException {
    String dump = HEADER + ",\"kvs\":[{\"key\":\"YQ==\"},{\"key\":\"Yg==\",\"value\":\"Yw==\"}]}";

    assertThat(Imported.of(dump, null).pairs()).containsExactly("a=", "b=c");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        HEADER + ",\"kvs\":[{\"key\":\"YQ==\",\"value\":\"YQ==\",\"lease\":7}]}",
        "{\"key\":\"a\",\"value\":\"b\",\"version\":\"1.2\",\"lease\":\"0000000000000007\"}",
        "[{\"key\":\"a/.lock\",\"flags\":3304740253564472344,\"value\":\"\"}]",
        "[{\"key\":\"a/slot\",\"flags\":16210313421097356768,\"value\":\"\"}]"
      })
  void aKeyWithALeaseOrASessionIsNeverReadAsPermanent(String dump) throws IOException {
    assertThat(Imported.of(dump, null).records().get(0).lease()).isPositive();
  }

  @Test
  void whatIsNotRestoredIsSaid() throws IOException {
    assertThat(Imported.of(HEADER + ",\"more\":true}", null).remarks())
        .containsExactly(
            "Line 1: etcd had more keys than this dump holds. Make it again without --limit.");
    assertThat(Imported.of("[{\"key\":\"a\",\"flags\":3,\"value\":null}]", null).remarks())
        .containsExactly("Line 1: The key had flags, which Ark does not store.");
    assertThat(Imported.of("{\"key\":\"a\",\"value\":\"b\",\"version\":\"1.2\"}", "key").remarks())
        .singleElement()
        .asString()
        .contains("leave out --key");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "code,name | give --key",
        "{\"key\":\"a\",\"value\":\"Yg==\"} | give --key",
        "{\"key\":\"a\",\"value\":\"b\",\"version\":\"1.2\",\"owner\":\"c\"} | give --key",
        "{\"header\":{\"title\":\"a\"},\"rows\":[]} | give --key",
        "{\"key\":\"a\",\"version\":\"1.2\"} | without --keys-only",
        HEADER + ",\"kvs\":[{\"key\":\"YQ==\"},{\"key\":\"Yg==\"}]} | without --keys-only",
        "[{\"key\":\"a\",\"flags\":0,\"value\":\"not base64\"}] | not Base64",
        HEADER + "} {} | More follows"
      })
  void anythingElseIsNotGuessedAt(String text, String message) {
    assertThatThrownBy(() -> Imported.of(text, null))
        .isInstanceOf(BadRecord.class)
        .hasMessageContaining(message);
  }
}
