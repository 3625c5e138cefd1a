package dev.arkdb.cli.bulk;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.data.RangeArguments;
import dev.arkdb.cli.data.WriteFlags;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.cli.records.writes.TransactionFormat;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.BatchResult;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "txn",
    description = {
      "Apply one transaction, a JSON object with the arrays if, then and else, and print its"
          + " results as JSON.",
      "Exits with 6 if a comparison failed, so that else applied."
    },
    footer = {
      "  echo '{\"if\": [{\"collection\": \"shop\", \"key\": \"sign\", \"value\": \"open\"}],",
      "    \"then\": [{\"op\": \"incr\", \"collection\": \"stock\", \"key\": \"apples\", \"by\":"
          + " -3}],",
      "    \"else\": [{\"op\": \"get\", \"collection\": \"shop\", \"key\": \"sign\"}]}' | ark txn -"
    })
public final class TxnCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "FILE", description = "The file, or - for standard input.")
  private String fileName;

  @Mixin private RecordFile.Encoding encoding;
  @Mixin private WriteFlags flags;

  @Override
  public Integer call() throws IOException {
    TransactionFormat read = read();
    BatchResult result;
    try (ArkClient ark = flags.connect()) {
      result = ark.write(read.transaction());
    }
    List<String> ops = result.succeeded() ? read.then() : read.otherwise();
    Json.Fields json =
        Json.of("succeeded", result.succeeded())
            .and("version", result.version())
            .and(
                "results",
                IntStream.range(0, ops.size()).mapToObj(i -> json(ops.get(i), result, i)).toList());
    flags.format.print(json, Json.write(json));
    if (!result.succeeded()) {
      throw new CommandFailure(
          CommandFailure.OTHER_BRANCH, result.mismatch().orElseThrow().message());
    }
    return 0;
  }

  private TransactionFormat read() throws IOException {
    var all = new ArrayList<TransactionFormat>();
    try {
      new RecordFile(fileName, encoding)
          .forEach(
              record -> {
                if (!all.isEmpty()) {
                  throw new BadRecord(record.line(), "A second transaction begins here. Give one.");
                }
                all.add(TransactionFormat.read(record));
              });
    } catch (BadRecord e) {
      throw new CommandFailure(e.getMessage() + " Nothing was written.");
    }
    if (all.isEmpty()) {
      throw new CommandFailure("There is no transaction in " + Words.quoted(fileName) + ".");
    }
    return all.get(0);
  }

  private static Json.Fields json(String op, BatchResult result, int index) {
    Json.Fields json = Json.of("op", op);
    if (result.revision(index) != 0) {
      json.and("revision", result.revision(index));
    }
    return switch (op) {
      case "get" -> json.and("item", result.item(index).map(RangeArguments::json).orElse(null));
      case "scan" ->
          json.and("items", result.items(index).stream().map(RangeArguments::json).toList())
              .and("more", result.hasMore(index));
      case "incr" -> json.and("number", result.number(index));
      case "delete" -> json.and("existed", result.existed(index));
      case "delete-range" ->
          json.and("deleted", result.number(index) < 0 ? null : result.number(index));
      default -> json;
    };
  }
}
