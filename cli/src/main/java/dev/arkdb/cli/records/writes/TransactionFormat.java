package dev.arkdb.cli.records.writes;

import dev.arkdb.cli.records.JsonRecords;
import dev.arkdb.cli.records.ObjectFields;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Compare;
import dev.arkdb.client.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * A transaction as {@code ark txn} reads it.
 *
 * @param then the op of each operation in that branch
 */
public record TransactionFormat(
    Transaction transaction, List<String> then, List<String> otherwise) {
  private static final List<String> TARGETS =
      List.of("exists", "version", "value", "lease", "revision", "created", "writes");
  private static final Map<String, Compare.Is> RELATIONS =
      Map.of(
          "=",
          Compare.Is.EQUAL,
          "!=",
          Compare.Is.NOT_EQUAL,
          "<",
          Compare.Is.LESS,
          ">",
          Compare.Is.GREATER);

  public static TransactionFormat read(JsonRecords.Parsed record) {
    long line = record.line();
    var whole = new ObjectFields(line, "A transaction", record.fields());
    whole.allowOnly(List.of("if", "then", "else"));
    List<Compare> comparisons =
        whole.list("if").stream()
            .map(each -> comparison(new ObjectFields(line, "A comparison", each)))
            .toList();
    var then = new ArrayList<String>();
    var otherwise = new ArrayList<String>();
    Transaction transaction =
        Transaction.when(comparisons)
            .then(branch(line, whole.list("then"), then))
            .otherwise(branch(line, whole.list("else"), otherwise));
    return new TransactionFormat(transaction, then, otherwise);
  }

  private static Batch branch(long line, List<?> operations, List<String> ops) {
    var batch = new Batch();
    for (Object operation : operations) {
      var fields = new ObjectFields(line, "An operation", operation);
      String op = fields.text("op");
      ops.add(op);
      if (op.equals("get")) {
        fields.allowOnly(List.of("op", "collection", "key"));
        batch.get(fields.text("collection"), fields.bytes("key"));
      } else if (op.equals("scan")) {
        fields.allowOnly(ObjectFields.RANGE, "op", "collection");
        batch.scan(fields.text("collection"), fields.range());
      } else {
        BatchFormat.add(fields, batch, "get, scan, ");
      }
    }
    return batch;
  }

  private static Compare comparison(ObjectFields fields) {
    List<String> targets = TARGETS.stream().filter(fields::has).toList();
    if (targets.size() != 1) {
      throw fields.bad("A comparison needs exactly one of " + String.join(", ", TARGETS) + ".");
    }
    String target = targets.get(0);
    boolean ofRange = ObjectFields.RANGE.stream().anyMatch(fields::has);
    fields.allowOnly(ofRange ? ObjectFields.RANGE : List.of("key"), "collection", "is", target);
    Compare.Is is = RELATIONS.get(fields.has("is") ? fields.text("is") : "=");
    if (is == null || (target.equals("exists") && is != Compare.Is.EQUAL)) {
      throw fields.bad("The field \"is\" must be =, !=, < or >, and with \"exists\" it must be =.");
    }
    String collection = fields.text("collection");
    Compare.Subject keys =
        ofRange
            ? Compare.range(collection, fields.range())
            : Compare.key(collection, fields.bytes("key"));
    return switch (target) {
      case "exists" -> fields.truth(target) ? keys.exists() : keys.absent();
      case "version" -> keys.version(is, fields.version(target));
      case "value" -> keys.value(is, fields.bytes(target));
      case "lease" -> keys.lease(is, fields.lease());
      case "revision" -> keys.revision(is, fields.number(target));
      case "created" -> keys.created(is, fields.number(target));
      default -> keys.writes(is, fields.number(target));
    };
  }
}
