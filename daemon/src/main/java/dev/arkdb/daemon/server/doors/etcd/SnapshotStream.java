package dev.arkdb.daemon.server.doors.etcd;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.daemon.storage.backup.BackupFile;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.etcd.wire.ResponseHeader;
import dev.arkdb.etcd.wire.SnapshotRequest;
import dev.arkdb.etcd.wire.SnapshotResponse;
import java.util.concurrent.CompletableFuture;

/** Answers etcd's call for a snapshot with a backup of the whole set. */
final class SnapshotStream {
  private final Exchange call;
  private final ResponseHeader header;
  private final BackupFile.Encoder file = new BackupFile.Encoder();
  private final Hasher digest = Hashing.sha256().newHasher();

  private SnapshotStream(Exchange call, ResponseHeader header) {
    this.call = call;
    this.header = header;
  }

  /** The linearizable read shows that this member lacks no committed write. */
  static CompletableFuture<Void> send(Exchange call, SnapshotRequest unused) {
    return call.data
        .session
        .require(Need.ADMINISTRATOR)
        .thenCompose(allowed -> call.data.header(true))
        .thenCompose(header -> new SnapshotStream(call, header).sendAll());
  }

  private CompletableFuture<Void> sendAll() {
    return Loops.until(done -> done, false, done -> sendNext())
        .thenCompose(done -> sendHashed(file.padding()))
        .thenCompose(sent -> send(ByteString.copyFrom(digest.hash().asBytes()), 0));
  }

  /** The future tells whether that was the last part. */
  private CompletableFuture<Boolean> sendNext() {
    return call.data
        .session
        .require(Need.ADMINISTRATOR)
        .thenCompose(allowed -> call.door.backups.part(file.nextRequest()))
        .thenCompose(
            (WireBackupPart part) ->
                sendHashed(file.encode(part)).thenApply(sent -> !part.hasNext()));
  }

  /** The size is not known beforehand, so each response says only that more will come. */
  private CompletableFuture<Void> sendHashed(byte[] bytes) {
    digest.putBytes(bytes);
    return send(UnsafeByteOperations.unsafeWrap(bytes), BackupFile.DIGEST_BYTES);
  }

  private CompletableFuture<Void> send(ByteString blob, int remaining) {
    return call.sendSlowly(
        Body.of(
            SnapshotResponse.newBuilder()
                .setHeader(header)
                .setBlob(blob)
                .setRemainingBytes(remaining)));
  }
}
