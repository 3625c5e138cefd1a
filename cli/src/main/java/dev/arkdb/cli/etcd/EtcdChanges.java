package dev.arkdb.cli.etcd;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.etcd.wire.Event;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import dev.arkdb.etcd.wire.WatchGrpc;
import dev.arkdb.etcd.wire.WatchRequest;
import dev.arkdb.etcd.wire.WatchResponse;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Every change of an etcd after some revision, in order, through breaks of the connection. */
final class EtcdChanges implements AutoCloseable {
  /** So many responses may wait to be taken. */
  private static final int AHEAD = 32;

  private static final int MOST_BREAKS_IN_A_ROW = 20;
  private static final Duration PAUSE = Duration.ofMillis(250);

  /** etcd has compacted changes that were yet to come. */
  static final class Compacted extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private record Stream(
      ClientCall<WatchRequest, WatchResponse> call, BlockingQueue<WatchResponse> responses) {}

  private final EtcdConnection etcd;
  private @Nullable Stream stream;
  private long reached;
  private int breaks;

  EtcdChanges(EtcdConnection etcd, long after) {
    this.etcd = etcd;
    reached = after;
  }

  /** The last revision whose changes have all been given. */
  long reached() {
    return reached;
  }

  /** The next events, or none if none come within that time. */
  List<Event> poll(Duration patience) {
    Stream open = stream == null ? open() : stream;
    stream = open;
    WatchResponse response = take(open.responses(), patience);
    if (response == null) {
      return List.of();
    } else if (response.getCompactRevision() != 0) {
      throw new Compacted();
    } else if (response.getCanceled()) {
      recover(response.getCancelReason());
      return List.of();
    }
    open.call().request(1);
    breaks = 0;
    List<Event> events = response.getEventsList();
    if (!events.isEmpty() && !response.getFragment()) {
      reached = events.get(events.size() - 1).getKv().getModRevision();
    }
    return events;
  }

  private static @Nullable WatchResponse take(
      BlockingQueue<WatchResponse> responses, Duration patience) {
    try {
      return responses.poll(patience.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      throw new CommandFailure("Interrupted.");
    }
  }

  private void recover(String reason) {
    close();
    if (++breaks > MOST_BREAKS_IN_A_ROW) {
      throw etcd.refusal(reason, "Ask another of its members, as a user who may read every key.");
    }
    Uninterruptibles.sleepUninterruptibly(PAUSE);
    // This waits for etcd to be back, and renews a token that has ended.
    etcd.revision();
  }

  private Stream open() {
    var opened = new Stream(etcd.newCall(WatchGrpc.getWatchMethod()), new LinkedBlockingQueue<>());
    opened
        .call()
        .start(
            new ClientCall.Listener<>() {
              @Override
              public void onMessage(WatchResponse response) {
                opened.responses().add(response);
              }

              @Override
              public void onClose(Status status, Metadata trailers) {
                String reason = String.valueOf(status.getDescription());
                onMessage(
                    WatchResponse.newBuilder().setCanceled(true).setCancelReason(reason).build());
              }
            },
            new Metadata());
    var watch =
        WatchCreateRequest.newBuilder()
            .setKey(EtcdConnection.ZERO)
            .setRangeEnd(EtcdConnection.ZERO)
            .setStartRevision(reached + 1)
            .setPrevKv(true)
            .setFragment(true);
    opened.call().sendMessage(WatchRequest.newBuilder().setCreateRequest(watch).build());
    opened.call().request(AHEAD);
    return opened;
  }

  @Override
  public void close() {
    if (stream != null) {
      stream.call().cancel("It is no longer read.", null);
      stream = null;
    }
  }
}
