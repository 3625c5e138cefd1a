package dev.arkdb.daemon.server.requests;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Condition;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.Transaction;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Checks the operations and the comparisons of a client's write, one by one. */
public final class Operations {
  private static final int MAX_CONCERN_LENGTH = 320;

  /** Much deeper, and protobuf would refuse the message that forwards the write. */
  private static final int MAX_DEPTH = 32;

  private Operations() {}

  /** The depth is the number of transactions around this one. */
  public static Command read(Transaction transaction, int depth) throws InvalidRequest {
    if (depth >= MAX_DEPTH) {
      throw new InvalidRequest("Transactions nest at most " + MAX_DEPTH + " deep. Flatten them.");
    }
    var comparisons = new ArrayList<Comparison>(transaction.getCompareCount());
    for (var comparison : transaction.getCompareList()) {
      comparisons.add(read(comparison));
    }
    return new Command(
        comparisons,
        read(transaction.getThenList(), depth + 1),
        read(transaction.getOtherwiseList(), depth + 1));
  }

  public static List<Command.Operation> read(List<Operation> wire, int depth)
      throws InvalidRequest {
    var operations = new ArrayList<Command.Operation>(wire.size());
    for (Operation operation : wire) {
      operations.add(read(operation, depth));
    }
    return operations;
  }

  private static Command.Operation read(Operation operation, int depth) throws InvalidRequest {
    Command.Action action = action(operation, depth);
    action = operation.hasOrigin() ? copy(action, operation.getOrigin()) : action;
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
    boolean named =
        standsAlone(operation)
            || operation.hasCompact()
            || operation.hasReadRevision()
            || operation.hasMirror();
    return new Command.Operation(named ? Keys.name(collection) : Bytes.EMPTY, action, null);
  }

  /** Whether feature level 1 allows this operation. */
  static boolean isPlain(Operation operation) {
    return hasPlainAction(operation)
        && operation.getKey().size() <= KeyLimits.USUAL.key()
        && operation.getPut().size() <= KeyLimits.USUAL.value();
  }

  private static boolean hasPlainAction(Operation operation) {
    return operation.hasPut() || operation.hasDelete() || operation.hasIncrement();
  }

  /** Others in its write would go by what it replaces. */
  static boolean standsAlone(Operation operation) {
    return operation.hasSettings() || operation.hasRaiseRevision();
  }

  private static boolean takesKey(Operation operation) {
    return hasPlainAction(operation)
        || operation.hasLeasedPut()
        || operation.hasGet()
        || operation.hasAmend();
  }

  private static Command.Action action(Operation operation, int depth) throws InvalidRequest {
    ByteString collection = operation.getCollectionBytes();
    return switch (operation.getActionCase()) {
      case PUT -> new Command.Put(value(collection, operation.getPut()));
      case DELETE -> new Command.Delete();
      case INCREMENT -> new Command.Increment(operation.getIncrement());
      case LEASED_PUT ->
          new Command.Put(
              value(collection, operation.getLeasedPut().getValue()),
              lease(operation.getLeasedPut().getLease()));
      case AMEND -> amend(collection, operation.getAmend());
      case GET -> new Command.Get();
      case TRANSACTION -> new Command.Nested(read(operation.getTransaction(), depth));
      case READ_REVISION -> new Command.ReadRevision(revision(operation.getReadRevision()));
      case RAISE_REVISION -> raise(operation.getRaiseRevision());
      case MIRROR ->
          new Command.Mirror(
              operation.getMirror() == 0 ? 0 : raise(operation.getMirror()).revision());
      case SCAN -> scan(collection, operation.getScan());
      case DELETE_RANGE ->
          new Command.DeleteRange(
              Keys.span(collection, operation.getDeleteRange()), Limits.LISTED_DELETES);
      case COMPACT -> new Command.Compact(revision(operation.getCompact()));
      case SETTINGS -> configure(operation.getSettings());
      case GRANT -> grant(operation.getGrant());
      case RENEW -> new Command.Renew(lease(operation.getRenew()));
      case REVOKE -> new Command.Revoke(lease(operation.getRevoke()));
      case CHANGE_RIGHTS ->
          throw new InvalidRequest("A change of rights is the only operation of its write.");
      case ACTION_NOT_SET ->
          throw new InvalidRequest(
              "An operation needs an action that this release knows, such as put, delete or"
                  + " increment.");
    };
  }

  private static Command.Copy copy(Command.Action action, Operation.Origin origin)
      throws InvalidRequest {
    if (action instanceof Command.Delete) {
      return new Command.Copy(null, Stamp.NONE);
    } else if (action instanceof Command.Put put
        && origin.getCreated() > 0
        && origin.getCreated() <= origin.getRevision()
        && origin.getWrites() > 0) {
      return new Command.Copy(
          put.value(),
          new Stamp(put.lease(), origin.getCreated(), origin.getRevision(), origin.getWrites()));
    }
    throw new InvalidRequest(
        "An origin is for a delete, or for a put, with numbers that a key can have.");
  }

  private static Command.Amend amend(ByteString collection, Operation.Amendment amendment)
      throws InvalidRequest {
    long lease = amendment.getLease() == 0 ? 0 : lease(amendment.getLease());
    return new Command.Amend(
        amendment.hasValue() ? value(collection, amendment.getValue()) : null,
        amendment.hasLease() ? lease : null);
  }

  private static Command.Raise raise(long revision) throws InvalidRequest {
    if (revision < 1 || revision > Limits.HIGHEST_RAISE) {
      throw new InvalidRequest("A revision can be raised to a number from 1 to 2^62.");
    }
    return new Command.Raise(revision);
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
    long remaining = grant.getRemainingMillis();
    if (remaining < 0 || remaining > ttl) {
      throw new InvalidRequest("A lease cannot have more time remaining than its time to live.");
    }
    return new Command.Grant(
        grant.getLease() == 0 ? 0 : lease(grant.getLease()), ttl, remaining == 0 ? ttl : remaining);
  }

  private static Command.Configure configure(Operation.Settings settings) throws InvalidRequest {
    return new Command.Configure(
        settings.hasHistory() ? settings.getHistory() : null,
        settings.hasKeptRevisions() ? revision(settings.getKeptRevisions()) : null,
        settings.hasWriteConcern() ? concern(settings.getWriteConcern()) : null);
  }

  public static String concern(String name) throws InvalidRequest {
    if (name.length() > MAX_CONCERN_LENGTH) {
      throw new InvalidRequest("No write concern has so long a name.");
    }
    return name;
  }

  public static long revision(long number) throws InvalidRequest {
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

  private static Bytes value(ByteString collection, ByteString value) throws InvalidRequest {
    int most = Keys.limits(collection).value();
    if (value.size() > most) {
      throw new InvalidRequest(
          "A value has at most "
              + most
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

  public static Comparison read(dev.arkdb.api.v1.Comparison wire) throws InvalidRequest {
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
      case VALUE ->
          of.apply(Comparison.Target.VALUE, value(wire.getCollectionBytes(), wire.getValue()));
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
