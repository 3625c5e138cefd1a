package dev.arkdb.cli.records.writes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.records.JsonRecords;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BatchFormatTest {
  private static JsonRecords.Parsed parse(String text) throws IOException {
    try (var records = new JsonRecords(new ByteArrayInputStream(text.getBytes(UTF_8)), null)) {
      return records.next();
    }
  }

  @Test
  void rolledBackRangesAndLeasedPutsAreListedInAFormThatIsReadBack() throws IOException {
    Bytes key = Bytes.utf8("c\0k");
    List<String> listed =
        Stream.of(
                new Write.Mutation(key, null, Stamp.NONE, Bytes.utf8("c\0m")),
                new Write.Mutation(Bytes.utf8("c\0"), null, Stamp.NONE, Bytes.utf8("c\1")),
                new Write.Mutation(key, Bytes.utf8("v"), new Stamp(255, 0, 0, 0), null))
            .map(mutation -> Json.write(BatchFormat.write(RowCodec.operation(mutation))))
            .toList();

    assertThat(listed.stream().map(json -> json.replace('"', '\'')))
        .containsExactly(
            "{'op':'delete-range','collection':'c','from':'k','before':'m'}",
            "{'op':'delete-range','collection':'c','from':''}",
            "{'op':'put','collection':'c','key':'k','lease':'00000000000000ff','value':'v'}");
    assertThat(BatchFormat.read(parse("{\"operations\":" + listed + "}")).size()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'operations':[{'op':'incr','collection':'c','key':'k','value':'5'}]} | no field 'value'",
        "{'operations':[{'op':'put','collection':'c','key':'k','value':'','by':1}]} | no field"
            + " 'by'",
        "{'operations':[{'op':'delete','collection':'c','key':'k','value':'v'}]} | no field"
            + " 'value'",
        "{'ifVersion':'1.2','operations':[{'op':'delete','collection':'c','key':'k'}]} | no effect",
        "{'if':[],'operations':[{'op':'delete','collection':'c','key':'k'}]} | no effect"
      })
  void aFieldThatWouldBePassedOverIsRefused(String text, String message) throws IOException {
    JsonRecords.Parsed record = parse(text.replace('\'', '"'));

    assertThatThrownBy(() -> BatchFormat.read(record))
        .hasMessageContaining(message.replace('\'', '"'));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'then':[{'op':'delete-range','collection':'c'}]} | needs 'prefix'",
        "{'then':[{'op':'delete-range','collection':'c','key':'k'}]} | no field 'key'",
        "{'then':[{'op':'delete','collection':'c','key':'k','prefix':''}]} | no field 'prefix'",
        "{'if':[{'collection':'c','key':'k'}]} | exactly one of",
        "{'if':[{'collection':'c','key':'k','from':'k','exists':true}]} | no field 'key'",
        "{'if':[{'collection':'c','key':'k','value':'v','is':'>='}]} | must be =",
        "{'if':{}} | an array",
        "{'if':[],'if':[]} | one field 'if'"
      })
  void aTransactionThatCouldBeMisreadIsRefused(String text, String message) throws IOException {
    JsonRecords.Parsed record = parse(text.replace('\'', '"'));

    assertThatThrownBy(() -> TransactionFormat.read(record))
        .hasMessageContaining(message.replace('\'', '"'));
  }
}
