package dev.arkdb.daemon.server.api;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.LogState;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.storage.StorageException;
import dev.arkdb.daemon.wire.BackupGrpc;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.daemon.wire.WireBackupRequest;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Copies the collections in key order while writes go on. Each part first brings the keys already
 * copied up to date from the oplog, so the whole is consistent at the last part's position.
 */
public final class BackupService extends BackupGrpc.BackupImplBase {
  /** With the largest entry and the largest row on top, a part still fits a gRPC message. */
  private static final int ROW_WEIGHT = 512 << 10;

  private static final int ENTRY_WEIGHT = 2 << 20;
  private static final int MAX_CALLS = 4;

  private final Executor protocolThread;
  private final Storage storage;
  private final Semaphore calls = new Semaphore(MAX_CALLS);

  public BackupService(Executor protocolThread, Storage storage) {
    this.protocolThread = protocolThread;
    this.storage = storage;
  }

  @Override
  public void read(WireBackupRequest request, StreamObserver<WireBackupPart> response) {
    if (!calls.tryAcquire()) {
      response.onError(
          refusal(Failure.Code.OVERLOADED, "This member is busy with other backups. Try later."));
      return;
    }
    protocolThread.execute(
        () -> {
          try {
            response.onNext(part(request));
            response.onCompleted();
          } catch (StatusRuntimeException e) {
            response.onError(e);
          } catch (StorageException e) {
            // The store has failed for good, and stops the member at its next tick.
            response.onError(refusal(Failure.Code.UNAVAILABLE, String.valueOf(e.getMessage())));
          } finally {
            calls.release();
          }
        });
  }

  private WireBackupPart part(WireBackupRequest request) {
    LogState log = storage.log();
    long setId = log.configuration().setId();
    if (setId == 0 || log.commit().equals(Gtid.ZERO)) {
      throw refusal(
          Failure.Code.REFUSED, "This member holds no data of a set yet. Back up another member.");
    }
    var part = WireBackupPart.newBuilder().setSetId(setId).setNext(request.getNext());
    if (!request.hasAt()) {
      return part.setAt(EntryCodec.encode(log.commit())).setNext(ByteString.EMPTY).build();
    }
    Gtid at = EntryCodec.decode(request.getAt());
    if (request.getSetId() != setId || !log.contains(at) || at.isAfter(log.commit())) {
      throw refusal(
          Failure.Code.REFUSED,
          "The member changed during the backup, or restarted. Start the backup again.");
    }
    Bytes next = EntryCodec.decode(request.getNext());
    at = next.size() == 0 ? log.commit() : addChanges(part, at, next);
    if (at.equals(log.commit())) {
      addRows(part, next);
    }
    return part.setAt(EntryCodec.encode(at)).build();
  }

  /** Adds what has happened to the keys below {@code next}, and returns how far that reaches. */
  private Gtid addChanges(WireBackupPart.Builder part, Gtid after, Bytes next) {
    if (after.isBefore(storage.base())) {
      throw refusal(
          Failure.Code.TRIMMED,
          "The backup fell so far behind the writes that the oplog no longer reaches back to it."
              + " Run it nearer to the member, or raise --oplog-size.");
    }
    Gtid reached = after;
    for (Entry entry : storage.committedAfter(after, ENTRY_WEIGHT)) {
      reached = entry.gtid();
      for (Write.Mutation mutation : entry.mutations()) {
        if (mutation.key().compareTo(next) < 0) {
          part.addRows(encode(mutation.key(), mutation.value(), reached));
        }
      }
    }
    return reached;
  }

  private void addRows(WireBackupPart.Builder part, Bytes from) {
    List<Row> rows = storage.scan(from, null, Integer.MAX_VALUE, ROW_WEIGHT);
    rows.forEach(row -> part.addRows(encode(row.key(), row.value(), row.version())));
    if (rows.isEmpty()) {
      part.clearNext();
    } else {
      part.setNext(EntryCodec.encode(rows.get(rows.size() - 1).key().successor()));
    }
  }

  private static WireBackupPart.Row encode(Bytes key, @Nullable Bytes value, Gtid version) {
    var row =
        WireBackupPart.Row.newBuilder()
            .setKey(EntryCodec.encode(key))
            .setVersion(EntryCodec.encode(version));
    if (value != null) {
      row.setValue(EntryCodec.encode(value));
    }
    return row.build();
  }

  private static StatusRuntimeException refusal(Failure.Code code, String message) {
    return Failures.toException(Failures.of(code, message));
  }
}
