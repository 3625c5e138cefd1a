package dev.arkdb.daemon.server.calls;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Condition;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.data.Command;
import dev.arkdb.daemon.data.Comparison;
import dev.arkdb.daemon.data.Limits;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Checks the operations and the comparisons of a client's write, one by one. */
final class Operations {
  private static final int MAX_CONCERN_LENGTH = 320;

  private Operations() {}

  static Command.Operation read(Operation operation) throws InvalidRequest {
    Command.Action action = action(operation);
    Gtid expected = expected(operation.getCondition());
    ByteString collection = operation.getCollectionBytes();
    if (takesKey(operation)) {
      return new Command.Operation(Keys.of(collection, operation.getKey()), action, expected);
    }
    if (expected != null || !operation.getKey().isEmpty()) {
      throw new InvalidRequest(
          "An operation on a range, a lease or a collection takes no key and no condition. To make"
              + " it conditional, put it in a transaction.");
    }
    boolean named = operation.hasSettings() || operation.hasCompact();
    return new Command.Operation(named ? Keys.name(collection) : Bytes.EMPTY, action, null);
  }

  /** Whether the first release has this action. */
  static boolean isPlain(Operation operation) {
    return operation.hasPut() || operation.hasDelete() || operation.hasIncrement();
  }

  private static boolean takesKey(Operation operation) {
    return isPlain(operation) || operation.hasLeasedPut() || operation.hasGet();
  }

  private static Command.Action action(Operation operation) throws InvalidRequest {
    ByteString collection = operation.getCollectionBytes();
    return switch (operation.getActionCase()) {
      case PUT -> new Command.Put(value(operation.getPut()));
      case DELETE -> new Command.Delete();
      case INCREMENT -> new Command.Increment(operation.getIncrement());
      case LEASED_PUT ->
          new Command.Put(
              value(operation.getLeasedPut().getValue()),
              lease(operation.getLeasedPut().getLease()));
      case GET -> new Command.Get();
      case SCAN -> scan(collection, operation.getScan());
      case DELETE_RANGE ->
          new Command.DeleteRange(
              Keys.span(collection, operation.getDeleteRange()), Limits.LISTED_DELETES);
      case COMPACT -> new Command.Compact(revision(operation.getCompact()));
      case SETTINGS -> configure(operation.getSettings());
      case GRANT -> grant(operation.getGrant());
      case RENEW -> new Command.Renew(lease(operation.getRenew()));
      case REVOKE -> new Command.Revoke(lease(operation.getRevoke()));
      case ACTION_NOT_SET ->
          throw new InvalidRequest(
              "An operation needs an action that this release knows, such as put, delete or"
                  + " increment.");
    };
  }

  private static Command.Scan scan(ByteString collection, Operation.Scan scan)
      throws InvalidRequest {
    Span span = Keys.span(collection, scan.getRange());
    return new Command.Scan(
        Keys.page(span, scan.getReverse(), scan.getLimit()), scan.getKeysOnly());
  }

  private static Command.Grant grant(Operation.Grant grant) throws InvalidRequest {
    long ttl = grant.getTtlMillis();
    if (ttl < Limits.SHORTEST_TTL_MILLIS || ttl > Limits.LONGEST_TTL_MILLIS) {
      throw new InvalidRequest(
          "A lease lives from 1 second to 3,650 days, but this one asks for "
              + Long.toUnsignedString(ttl)
              + " ms.");
    }
    return new Command.Grant(grant.getLease() == 0 ? 0 : lease(grant.getLease()), ttl);
  }

  private static Command.Configure configure(Operation.Settings settings) throws InvalidRequest {
    return new Command.Configure(
        settings.hasHistory() ? settings.getHistory() : null,
        settings.hasKeptRevisions() ? revision(settings.getKeptRevisions()) : null,
        settings.hasWriteConcern() ? concern(settings.getWriteConcern()) : null);
  }

  static String concern(String name) throws InvalidRequest {
    if (name.length() > MAX_CONCERN_LENGTH) {
      throw new InvalidRequest("No write concern has so long a name.");
    }
    return name;
  }

  static long revision(long number) throws InvalidRequest {
    if (number < 0) {
      throw new InvalidRequest("A revision is a number from 1 to 2^63 - 1.");
    }
    return number;
  }

  private static long lease(long id) throws InvalidRequest {
    if (id <= 0) {
      throw new InvalidRequest("The id of a lease is a number from 1 to 2^63 - 1.");
    }
    return id;
  }

  private static Bytes value(ByteString value) throws InvalidRequest {
    if (value.size() > Command.MAX_VALUE_BYTES) {
      throw new InvalidRequest(
          "A value has at most "
              + Command.MAX_VALUE_BYTES
              + " bytes, but this one has "
              + value.size()
              + ". Split it over several keys.");
    }
    return EntryCodec.decode(value);
  }

  private static @Nullable Gtid expected(Condition condition) throws InvalidRequest {
    if (!condition.hasVersion()) {
      return condition.getAbsent() ? Gtid.ZERO : null;
    }
    Gtid version = EntryCodec.decode(condition.getVersion());
    if (version.equals(Gtid.ZERO)) {
      throw new InvalidRequest(
          "No key has the version 0.0. To require that a key does not exist, use the condition"
              + " \"absent\".");
    }
    return version;
  }

  static Comparison read(dev.arkdb.api.v1.Comparison wire) throws InvalidRequest {
    Span span =
        wire.hasRange()
            ? Keys.span(wire.getCollectionBytes(), wire.getRange())
            : Span.of(Keys.of(wire.getCollectionBytes(), wire.getKey()));
    Comparison.Relation relation =
        switch (wire.getRelation()) {
          case EQUAL -> Comparison.Relation.EQUAL;
          case NOT_EQUAL -> Comparison.Relation.NOT_EQUAL;
          case LESS -> Comparison.Relation.LESS;
          case GREATER -> Comparison.Relation.GREATER;
          case UNRECOGNIZED ->
              throw new InvalidRequest(
                  "The relation is none of EQUAL, NOT_EQUAL, LESS and GREATER.");
        };
    if (wire.hasExists() && relation != Comparison.Relation.EQUAL) {
      throw new InvalidRequest("A comparison of existence takes the relation EQUAL.");
    }
    BiFunction<Comparison.Target, Bytes, Comparison> of =
        (target, operand) -> new Comparison(span, target, relation, operand);
    return switch (wire.getTargetCase()) {
      case EXISTS -> Comparison.exists(span, wire.getExists());
      case VALUE -> of.apply(Comparison.Target.VALUE, value(wire.getValue()));
      case VERSION ->
          of.apply(
              Comparison.Target.VERSION,
              Bytes.numbers(wire.getVersion().getTerm(), wire.getVersion().getOpid()));
      case LEASE -> of.apply(Comparison.Target.LEASE, Bytes.numbers(wire.getLease()));
      case REVISION -> of.apply(Comparison.Target.REVISION, Bytes.numbers(wire.getRevision()));
      case CREATED -> of.apply(Comparison.Target.CREATED, Bytes.numbers(wire.getCreated()));
      case WRITES -> of.apply(Comparison.Target.WRITES, Bytes.numbers(wire.getWrites()));
      case TARGET_NOT_SET ->
          throw new InvalidRequest(
              "A comparison needs a target, such as version, value or exists.");
    };
  }
}
