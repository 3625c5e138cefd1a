package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.transport.Channels;
import dev.arkdb.daemon.server.doors.ark.BackupService;
import dev.arkdb.daemon.storage.backup.BackupFile;
import dev.arkdb.daemon.storage.rig.Driver;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.daemon.wire.WireBackupRequest;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** Takes and restores backups with no network between. */
public final class Backups {
  private Backups() {}

  public static WireBackupPart read(Driver driver, WireBackupRequest request) {
    var answer = new CompletableFuture<WireBackupPart>();
    new BackupService(Runnable::run, driver.store())
        .read(
            request,
            new StreamObserver<>() {
              @Override
              public void onNext(WireBackupPart part) {
                answer.complete(part);
              }

              @Override
              public void onError(Throwable error) {
                answer.completeExceptionally(error);
              }

              @Override
              public void onCompleted() {}
            });
    while (!answer.isDone()) {
      driver.awaitReads();
    }
    assertThat(answer.join().getSerializedSize()).isLessThan(Channels.MAX_MESSAGE_BYTES);
    return answer.join();
  }

  public static byte[] take(Driver driver, Runnable betweenParts) throws IOException {
    var out = new ByteArrayOutputStream();
    BackupFile.write(
        read(driver, WireBackupRequest.getDefaultInstance()),
        request -> {
          betweenParts.run();
          return read(driver, request);
        },
        out);
    return out.toByteArray();
  }

  public static void restore(byte[] backup, SimulatedDisk disk) throws IOException {
    BackupFile file = BackupFile.open(new ByteArrayInputStream(backup), "backup");
    Offline.restore(file, Rig.platform(disk), Rig.SMALL, 0);
  }
}
