package dev.arkdb.daemon.server.requests;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Item;
import dev.arkdb.api.v1.WriteResponse;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.reads.NoSuchRevision;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Words the outcome of a write. It keeps no more of the command than this, since a write may wait
 * long for its concern.
 */
public record WriteAnswers(int comparisons, int operations, int otherwise, boolean nested) {

  public static WriteAnswers to(Command command) {
    return new WriteAnswers(
        command.comparisons().size(),
        command.operations().size(),
        command.otherwise().size(),
        nests(command.operations()) || nests(command.otherwise()));
  }

  private static boolean nests(List<Command.Operation> operations) {
    for (Command.Operation operation : operations) {
      if (operation.action() instanceof Command.Nested) {
        return true;
      }
    }
    return false;
  }

  public Answer.Builder answer(WriteOutcome written) {
    Write.Rejection rejection = written.rejection();
    if (rejection != null && rejection.reason() != Write.Reason.COMPARISON_FAILED) {
      return Answer.newBuilder().setFailure(failure(rejection.reason(), explain(rejection)));
    }
    if ((!nested && written.results().size() != (rejection == null ? operations : otherwise))
        || (rejection != null && comparisons == 0)) {
      String message =
          "The retry id belongs to another write. Nothing was written. Give each write its own.";
      return Answer.newBuilder().setFailure(Failures.of(Failure.Code.INVALID, message));
    }
    var response = WriteResponse.newBuilder().setVersion(EntryCodec.encode(written.version()));
    written
        .results()
        .forEach(result -> response.addResults(RowCodec.encode(result, RowCodec::item)));
    if (rejection != null) {
      Row found = requireNonNull(rejection.found());
      Item.Builder item = RowCodec.item(found);
      response
          .getMismatchBuilder()
          .setComparison(rejection.operation())
          .setFound(found.version().equals(Gtid.ZERO) ? item.clearVersion() : item)
          .setMessage(explain(rejection));
    }
    return Answer.newBuilder().setWrite(response);
  }

  public static Failure failure(Write.Reason reason, String message) {
    Failure.Code code =
        switch (reason) {
          case CONDITION_FAILED -> Failure.Code.CONDITION_FAILED;
          case LEASE_OF_ANOTHER -> Failure.Code.DENIED;
          default -> Failure.Code.REFUSED;
        };
    return Failures.of(code, message).toBuilder().setReason(reason(reason)).build();
  }

  private static Failure.Reason reason(Write.Reason reason) {
    return switch (reason) {
      case NO_SUCH_KEY -> Failure.Reason.NO_SUCH_KEY;
      case NO_SUCH_LEASE -> Failure.Reason.NO_SUCH_LEASE;
      case LEASE_EXISTS -> Failure.Reason.LEASE_EXISTS;
      case NO_HISTORY -> Failure.Reason.NO_HISTORY;
      case FUTURE_REVISION -> Failure.Reason.FUTURE_REVISION;
      case ALREADY_COMPACTED -> Failure.Reason.COMPACTED;
      case USER_EXISTS,
          NO_SUCH_USER,
          ROLE_EXISTS,
          NO_SUCH_ROLE,
          ROLE_NOT_HELD,
          RIGHT_NOT_HELD,
          LAST_ADMINISTRATOR ->
          Failure.Reason.valueOf(reason.name());
      default -> Failure.Reason.OTHER;
    };
  }

  private String explain(Write.Rejection rejection) {
    int place = rejection.operation() + 1;
    String where =
        nested
            ? ""
            : comparisons > 0
                ? " in operation " + place + " of its branch"
                : operations == 1 ? "" : " in operation " + place + " of " + operations;
    Row found = rejection.found();
    long revision = found == null ? 0 : found.stamp().revision();
    String nothing = " Nothing was written.";
    return switch (rejection.reason()) {
      case CONDITION_FAILED ->
          "The condition"
              + where
              + " does not hold"
              + state(found)
              + "."
              + nothing
              + " Read the key again.";
      case COMPARISON_FAILED ->
          "Comparison " + place + " of " + comparisons + " does not hold" + state(found) + ".";
      case NOT_A_NUMBER ->
          "The value to increment" + where + " is not a whole decimal number of 64 bits." + nothing;
      case OVERFLOW -> "The increment" + where + " would overflow 64 bits." + nothing;
      case READS_TOO_MUCH ->
          "The ranges of one write may look at %s keys and %s MiB in all.%s Narrow them, or split the write."
              .formatted(Limits.ROWS_READ, Limits.BYTES_READ >> 20, nothing);
      case WRITES_TOO_MUCH ->
          "What one write changes and returns must come to about 3 MiB at most, and a collection"
              + " with history counts each value twice."
              + nothing
              + " Split it.";
      case NO_SUCH_KEY -> "The key to amend" + where + " does not exist." + nothing + " Put it.";
      case NO_SUCH_LEASE ->
          "The lease" + where + " has ended, or never existed." + nothing + " Get a new lease.";
      case LEASE_EXISTS ->
          "A lease with the id" + where + " exists." + nothing + " Choose another id.";
      // Only the retry of a write that an earlier release logged can get these.
      case LEASE_FULL, TOO_LARGE_FOR_HISTORY ->
          "The lease or the collection was too large for the release that took this write."
              + nothing
              + " Send it again.";
      case TOO_MANY_LEASES ->
          "The set has %s leases, which is the limit.%s Revoke some, or let keys share a lease."
              .formatted(Limits.LEASES, nothing);
      case TOO_MANY_SETTINGS ->
          "%s collections have settings, which is the limit.%s Take those of another away."
              .formatted(Limits.SETTINGS, nothing);
      case NO_HISTORY -> NoSuchRevision.NO_HISTORY + nothing;
      case FUTURE_REVISION ->
          "The collection's latest revision is "
              + revision
              + "."
              + nothing
              + " Give that or an earlier one.";
      case ALREADY_COMPACTED ->
          "The collection's history already begins at revision " + revision + "." + nothing;

      case NOT_EMPTY ->
          "History can end only in an empty collection." + nothing + " Drop its keys first.";
      case LEASE_OF_ANOTHER ->
          "The lease is another caller's."
              + nothing
              + " Use one of your own, or have an administrator grant the right \"leases\".";
      case USER_EXISTS,
          NO_SUCH_USER,
          ROLE_EXISTS,
          NO_SUCH_ROLE,
          BUILT_IN_ROLE,
          ROLE_NOT_HELD,
          RIGHT_NOT_HELD,
          LAST_ADMINISTRATOR,
          TOO_MANY_RIGHTS ->
          ofRights(rejection.reason());
    };
  }

  public static String ofRights(Write.Reason reason) {
    return switch (reason) {
      case USER_EXISTS -> "A user of that name exists. Nothing changed.";
      case NO_SUCH_USER -> "There is no such user. See `ark user list`.";
      case ROLE_EXISTS -> "A role of that name exists. Nothing changed.";
      case NO_SUCH_ROLE -> "There is no such role. See `ark role list`.";
      case BUILT_IN_ROLE ->
          "That role is built in, and cannot be added, changed or removed. Add one with another"
              + " name.";
      case ROLE_NOT_HELD ->
          "The user does not have that role. Nothing changed. See `ark user list`.";
      case RIGHT_NOT_HELD ->
          "The role has no grant of that right for exactly those keys. Nothing changed. See `ark"
              + " role show`.";
      case LAST_ADMINISTRATOR ->
          "No administrator would be left to log in. Nothing changed. First add a user with a"
              + " password, and run `ark user grant NAME admin`.";
      default ->
          "A set has at most %s users and as many roles, with %s KiB each and %s MiB in all. Nothing changed. Remove some, or grant shorter prefixes."
              .formatted(
                  Limits.USERS, Limits.BYTES_OF_USER_OR_ROLE >> 10, Limits.BYTES_OF_RIGHTS >> 20);
    };
  }

  private static String state(@Nullable Row found) {
    if (found == null) {
      return "";
    }
    String collection = StoredKeys.collection(found.key()).quoted();
    String key = EntryCodec.decode(RowCodec.userKey(found.key())).quoted();
    if (found.version().equals(Gtid.ZERO)) {
      return ": there is no key " + key + " in " + collection;
    }
    long lease = found.stamp().lease();
    return ": the key %s in %s has the version %s%s and the value %s"
        .formatted(
            key,
            collection,
            found.version(),
            lease == 0 ? "" : ", the lease %016x".formatted(lease),
            found.value().quoted());
  }
}
