package dev.arkdb.cli.storage;

import static com.google.common.util.concurrent.Uninterruptibles.sleepUninterruptibly;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.ReadConcern;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.Output;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.Login;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.wire.BackupGrpc;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.daemon.wire.WireBackupRequest;
import io.grpc.Channel;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The member that a backup is read from. Ordinary reads show that it lacks no confirmed write. */
final class BackupSource implements AutoCloseable {
  private static final Duration PAUSE = Duration.ofMillis(100);

  /** The reads are made for their positions, so any name does. */
  private static final String ANY = "backup";

  private final Address address;
  private final SetOptions options;
  private final ManagedChannel channel;
  private Channel calls;
  private WireBackupPart first = WireBackupPart.getDefaultInstance();

  private BackupSource(Address address, SetOptions options) {
    this.address = address;
    this.options = options;
    channel = Channels.open(address, options.tls());
    calls = channel;
  }

  private void logIn() {
    Login login = options.login();
    try {
      calls = login == null ? channel : login.over(channel, deadline()).join();
    } catch (CompletionException e) {
      throw ArkException.of(Failures.ofFirstContact(e, address, options.tls() != null));
    }
  }

  /**
   * An endpoint that holds every write that was confirmed before this call.
   *
   * @param allowStale whether the one that has committed most will do, unchecked
   */
  static BackupSource choose(SetOptions options, boolean allowStale) {
    List<BackupSource> answering = answering(options);
    try {
      var doubts = new ArrayList<String>();
      for (BackupSource source : answering) {
        String doubt = allowStale ? null : source.awaitCurrent();
        if (doubt == null) {
          answering.remove(source);
          if (allowStale) {
            Output.note("The backup may lack confirmed writes, as --allow-stale allows.");
          }
          return source;
        }
        doubts.add(source.address + ": " + doubt);
      }
      throw new CommandFailure(
          "No backup was made, as it might lack confirmed writes. Name a member that is in touch"
              + " with the primary, or give --allow-stale if the set has no majority. "
              + String.join(" ", doubts));
    } finally {
      answering.forEach(BackupSource::close);
    }
  }

  /** The one that has committed most comes first. */
  private static List<BackupSource> answering(SetOptions options) {
    var answering = new ArrayList<BackupSource>();
    var refusals = new LinkedHashSet<String>();
    for (Address address : options.endpoints()) {
      var source = new BackupSource(address, options);
      try {
        source.logIn();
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
    answering.sort(Comparator.comparing(BackupSource::commit).reversed());
    return answering;
  }

  /** Returns null once the member is known to be current, or else why it is not. */
  private @Nullable String awaitCurrent() {
    Deadline deadline = deadline();
    String setId = ConfigurationCodec.idText(first.getSetId());
    String doubt = null;
    Gtid needed = null;
    do {
      try {
        needed = needed == null ? confirmedPosition(setId, deadline) : needed;
        if (needed != null && beginsAt(needed, setId, deadline)) {
          return null;
        }
        doubt =
            needed == null
                ? "No primary vouches for it."
                : "It has committed up to %s, and the set up to %s.".formatted(commit(), needed);
      } catch (StatusRuntimeException e) {
        // The last attempt only times out, which would hide the reason that the one before it gave.
        if (doubt == null || !deadline.isExpired()) {
          doubt = Failures.fromException(e, address, false).getMessage();
        }
      }
      sleepUninterruptibly(PAUSE);
    } while (!deadline.isExpired());
    return doubt;
  }

  /**
   * A committed position that is past every confirmed write, or null if there is no primary. A
   * write with a weak concern is confirmed before it commits, so the read waits for the primary's
   * whole log. Its term then shows that this was no deposed primary's.
   */
  private @Nullable Gtid confirmedPosition(String setId, Deadline deadline) {
    SetStatus status =
        AdminGrpc.newBlockingStub(calls)
            .withDeadline(deadline)
            .status(StatusRequest.getDefaultInstance());
    String primary = status.getPrimary();
    if (primary.isEmpty() || !primary.equals(status.getSelf().getMember().getName())) {
      return null;
    }
    ScanResponse read =
        KeyValueGrpc.newBlockingStub(calls)
            .withDeadline(deadline)
            .scan(
                ScanRequest.newBuilder()
                    .setCollection(ANY)
                    .setLimit(1)
                    .setKeysOnly(true)
                    .setReadConcern(ReadConcern.LINEARIZABLE)
                    .setAfter(status.getSelf().getLastGtid())
                    .setSetId(setId)
                    .build());

    Gtid position = EntryCodec.decode(read.getPosition());
    return position.term() == status.getTerm() ? position : null;
  }

  /** A member refuses the read if its log is another, or if it does not trust its own data. */
  private boolean beginsAt(Gtid needed, String setId, Deadline deadline) {
    WireBackupPart part =
        BackupGrpc.newBlockingStub(calls)
            .withDeadline(deadline)
            .read(WireBackupRequest.getDefaultInstance());
    if (part.getSetId() != first.getSetId()) {
      return false;
    }
    first = part;
    if (commit().isBefore(needed)) {
      return false;
    }
    KeyValueGrpc.newBlockingStub(calls)
        .withDeadline(deadline)
        .get(
            GetRequest.newBuilder()
                .setCollection(ANY)
                .setKey(ByteString.copyFromUtf8(ANY))
                .setReadConcern(ReadConcern.MAJORITY)
                .setAfter(EntryCodec.encode(needed))
                .setSetId(setId)
                .build());
    return true;
  }

  private Deadline deadline() {
    return Deadline.after(options.timeout().toNanos(), TimeUnit.NANOSECONDS);
  }

  private Gtid commit() {
    return EntryCodec.decode(first.getAt());
  }

  WireBackupPart first() {
    return first;
  }

  WireBackupPart read(WireBackupRequest request) {
    try {
      return BackupGrpc.newBlockingStub(calls).withDeadline(deadline()).read(request);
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
