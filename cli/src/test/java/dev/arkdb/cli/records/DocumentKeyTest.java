package dev.arkdb.cli.records;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DocumentKeyTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"_id":{"$oid":"65a1f0c2e4b0a1b2c3d4e5f6"}}              | _id      | 65a1f0c2e4b0a1b2c3d4e5f6
          {"_id":{"$oid":"65a1f0c2e4b0a1b2c3d4e5f6"}}              | _id.$oid | 65a1f0c2e4b0a1b2c3d4e5f6
          {"_id":{"$numberLong":"9007199254740993"}}               | _id      | 9007199254740993
          {"_id":{"$numberInt":"7"}}                               | _id      | 7
          {"_id":{"$numberDouble":"7.0"}}                          | _id      | 7
          {"_id":{"$numberDecimal":"1.50"}}                        | _id      | 1.5
          {"_id":{"$date":"1970-01-01T01:00:01.5+01:00"}}          | _id      | 1970-01-01T00:00:01.500Z
          {"_id":{"$date":{"$numberLong":"1500"}}}                 | _id      | 1970-01-01T00:00:01.500Z
          {"_id":{"$binary":{"base64":"YWI=","subType":"00"}}}     | _id      | ab
          {"_id":{"$binary":{"base64":"AAAAAAAAAAAAAAAAAAAAAQ==","subType":"04"}}} | _id | 00000000-0000-0000-0000-000000000001
          {"a":{"b":{"c":{"$numberLong":"3"}}}}                    | a.b.c    | 3
          {"a":{"b":1},"a.b":2}                                    | a.b      | 2
          {"a":[{"b":1},{"b":2}]}                                  | a.1.b    | 2
          {"ID":1}                                                 | id       | 1
          {"ID":1,"id":2}                                          | id       | 2
          {"items":[{"id":1}],"id":2}                              | id       | 2
          """)
  void theKeyIsFoundAndTheRecordStaysAsWritten(String record, String path, String key)
      throws IOException {
    assertThat(Imported.of(record, path).pairs()).containsExactly(key + "=" + record);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"id":{"shop":1,"order":2}}              | Name a field in it, after a dot
          {"id":{"$numberDouble":"NaN"}}           | is an object
          {"ID":1,"Id":2}                          | comes twice
          {"a":[{"id":1}],"b":[{"id":2}]}          | no field "id"
          {"a":[{"id":1}]} {"a":[{"id":2}]}        | no field "id"
          """)
  void aDoubtfulKeyIsRefused(String text, String message) {
    assertThatThrownBy(() -> Imported.of(text, "id"))
        .isInstanceOf(BadRecord.class)
        .hasMessageContaining(message);
  }

  @Test
  void theRecordsMayBeAnArrayInOneObject() throws IOException {
    Imported imported =
        Imported.of("{\"count\": 2, \"items\": [{\"id\": 1}, {\"id\": 2}], \"next\": null}", "id");

    assertThat(imported.pairs()).containsExactly("1={\"id\": 1}", "2={\"id\": 2}");
    assertThat(imported.remarks()).singleElement().asString().contains("the array \"items\"");
  }
}
