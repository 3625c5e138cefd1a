package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.wire.BackupGrpc;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.daemon.wire.WireBackupRequest;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.concurrent.TimeUnit;

/** The member that a backup is read from. */
final class BackupSource implements AutoCloseable {
  private final Address address;
  private final SetOptions options;
  private final ManagedChannel channel;
  private WireBackupPart first = WireBackupPart.getDefaultInstance();

  private BackupSource(Address address, SetOptions options) {
    this.address = address;
    this.options = options;
    channel = Channels.open(address, options.tls());
  }

  /** The endpoint that has committed most: one that is cut off would give an old backup. */
  static BackupSource choose(SetOptions options) {
    var answering = new ArrayList<BackupSource>();
    var refusals = new LinkedHashSet<String>();
    for (Address address : options.endpoints()) {
      var source = new BackupSource(address, options);
      try {
        source.first = source.read(WireBackupRequest.getDefaultInstance());
        answering.add(source);
      } catch (ArkException e) {
        refusals.add(String.valueOf(e.getMessage()));
        source.close();
      }
    }
    if (answering.isEmpty()) {
      throw new CommandFailure("No backup was made. " + String.join(" ", refusals));
    }
    if (answering.stream().map(source -> source.first.getSetId()).distinct().count() > 1) {
      answering.forEach(BackupSource::close);
      throw new CommandFailure(
          "No backup was made. The endpoints belong to different sets; give those of one.");
    }
    BackupSource best = Collections.max(answering, Comparator.comparing(BackupSource::commit));
    answering.remove(best);
    answering.forEach(BackupSource::close);
    return best;
  }

  private Gtid commit() {
    return EntryCodec.decode(first.getAt());
  }

  WireBackupPart first() {
    return first;
  }

  WireBackupPart read(WireBackupRequest request) {
    try {
      return BackupGrpc.newBlockingStub(channel)
          .withDeadlineAfter(options.timeout().toNanos(), TimeUnit.NANOSECONDS)
          .read(request);
    } catch (StatusRuntimeException e) {
      throw ArkException.of(
          request.hasAt()
              ? Failures.fromException(e, address, false)
              : Failures.ofFirstContact(e, address, options.tls() != null));
    }
  }

  @Override
  public void close() {
    channel.shutdownNow();
  }
}
