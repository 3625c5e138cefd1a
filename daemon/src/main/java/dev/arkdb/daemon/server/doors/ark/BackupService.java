package dev.arkdb.daemon.server.doors.ark;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.wire.BackupGrpc;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.daemon.wire.WireBackupRequest;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;

/**
 * Copies the collections in key order while writes go on. Each part first brings the keys already
 * copied up to date from the oplog, so the whole is consistent at the last part's position.
 */
public final class BackupService extends BackupGrpc.BackupImplBase {
  /** With its other fields, a part then fits a gRPC message. The largest entry does so alone. */
  private static final int PART_BYTES = Channels.MAX_MESSAGE_BYTES - (256 << 10);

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
    part(request)
        .whenComplete(
            (part, error) -> {
              if (error == null) {
                response.onNext(part);
                response.onCompleted();
              } else {
                response.onError(error);
              }
            });
  }

  /** The future completes on the protocol thread, or fails with a status. */
  public CompletableFuture<WireBackupPart> part(WireBackupRequest request) {
    if (!calls.tryAcquire()) {
      return CompletableFuture.failedFuture(
          refusal(Failure.Code.OVERLOADED, "This member is busy with other backups. Try later."));
    }
    var result = new CompletableFuture<WireBackupPart>();
    protocolThread.execute(
        () -> {
          try {
            fetchPart(
                request,
                part -> {
                  calls.release();
                  result.complete(part.build());
                });
          } catch (StatusRuntimeException e) {
            calls.release();
            result.completeExceptionally(e);
          }
        });
    return result;
  }

  private void fetchPart(WireBackupRequest request, Consumer<WireBackupPart.Builder> then) {
    LogState log = storage.log();
    long setId = log.configuration().setId();
    if (setId == 0 || log.commit().equals(Gtid.ZERO)) {
      throw refusal(
          Failure.Code.REFUSED, "This member holds no data of a set yet. Back up another member.");
    }
    if (log.notes().has(MemberNotes.Flag.DATA_DIFFERS)) {
      throw refusal(
          Failure.Code.REFUSED,
          "This member's data differs from the others'. Back up another member.");
    }
    var part = WireBackupPart.newBuilder().setSetId(setId).setNext(request.getNext());
    if (!request.hasAt()) {
      then.accept(
          part.setAt(EntryCodec.encode(log.commit())).setNext(ByteString.EMPTY).setExtended(true));
      return;
    }
    Gtid at = EntryCodec.decode(request.getAt());
    if (request.getSetId() != setId || !log.contains(at) || at.isAfter(log.commit())) {
      throw refusal(
          Failure.Code.REFUSED,
          "The member changed during the backup, or restarted. Start the backup again.");
    }
    Bytes next = EntryCodec.decode(request.getNext());
    if (next.size() == 0 || at.equals(log.commit())) {
      addRows(part, log.commit(), next, then);
    } else {
      addChanges(part, at, next, then);
    }
  }

  /** Adds what has happened to the keys below {@code next}, and then more rows if it can. */
  private void addChanges(
      WireBackupPart.Builder part, Gtid after, Bytes next, Consumer<WireBackupPart.Builder> then) {
    if (after.isBefore(storage.base())) {
      throw refusal(
          Failure.Code.TRIMMED,
          "The backup fell so far behind the writes that the oplog no longer reaches back to it."
              + " Run it nearer to the member, or raise --oplog-size.");
    }
    storage.fetchCommitted(
        after,
        ENTRY_WEIGHT,
        entries -> {
          for (Update update : Update.of(entries)) {
            if (update.key().compareTo(next) < 0) {
              add(part, update);
            }
          }
          addRows(part, entries.get(entries.size() - 1).gtid(), next, then);
        });
  }

  /** Rows are as of the commit point, so they fit only a part that has caught up with it. */
  private void addRows(
      WireBackupPart.Builder part, Gtid at, Bytes from, Consumer<WireBackupPart.Builder> then) {
    part.setAt(EntryCodec.encode(at));
    if (!at.equals(storage.log().commit())) {
      then.accept(part);
      return;
    }
    storage.fetchPage(
        RowPage.Range.from(from, ROW_WEIGHT),
        page -> {
          if (part.build().getSerializedSize() + page.weight() > PART_BYTES) {
            then.accept(part);
            return;
          }
          page.rows().forEach(row -> add(part, Update.of(row)));
          Bytes next = page.next();
          then.accept(next == null ? part.clearNext() : part.setNext(EntryCodec.encode(next)));
        });
  }

  /** With the secret, whoever has a backup could make tokens for the running set. */
  private static void add(WireBackupPart.Builder part, Update update) {
    if (!update.key().equals(StoredKeys.TOKEN_SECRET)) {
      part.addRows(encode(update));
    }
  }

  private static WireBackupPart.Row encode(Update update) {
    var row =
        WireBackupPart.Row.newBuilder()
            .setKey(EntryCodec.encode(update.key()))
            .setVersion(EntryCodec.encode(update.version()));
    if (!update.stamp().isNone()) {
      row.setStamp(RowCodec.encode(update.stamp()));
    }
    Bytes end = update.end();
    if (end != null) {
      row.setEnd(EntryCodec.encode(end));
    }
    Bytes value = update.value();
    if (value != null) {
      row.setValue(EntryCodec.encode(value));
    }
    return row.build();
  }

  private static StatusRuntimeException refusal(Failure.Code code, String message) {
    return Failures.toException(Failures.of(code, message));
  }
}
