package dev.arkdb.daemon.server.peers;

import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.EnvelopeDecoder;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.wire.PeerGrpc;
import dev.arkdb.daemon.wire.WireEnvelope;
import dev.arkdb.daemon.wire.WireEnvelopes;
import dev.arkdb.daemon.wire.WireReceipt;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One stream to one member. It never reconnects: a fresh link resolves the name afresh, and carries
 * no back-off from the last (M8).
 */
final class PeerLink {
  private static final int BATCH_BYTES = 64 << 10;
  private static final long MAX_UNSENT_BYTES = 32 << 20;
  private static final long NOTHING_OWED = Long.MAX_VALUE;

  private final ProtocolThread thread;
  private final ManagedChannel channel;
  private final ClientCall<WireEnvelopes, WireReceipt> stream;
  private final Consumer<String> broken;
  private final MessagePieces.Cutter data = new MessagePieces.Cutter();
  private final LinkWindow window;
  private final long timeout;
  private WireEnvelopes.Builder batch = WireEnvelopes.newBuilder();
  private int batchBytes;
  private long unsent;
  private long owedSince = NOTHING_OWED;
  private boolean answered;
  private boolean takesPieces;
  private boolean closed;

  /** Each greeting, and the reason for a break, arrives as an event of its own. */
  PeerLink(
      Address address,
      @Nullable Tls tls,
      ProtocolThread thread,
      long timeout,
      Consumer<Greeting> greeted,
      Consumer<String> broken) {
    this.thread = thread;
    this.broken = broken;
    this.timeout = timeout;
    window = new LinkWindow(timeout / 8);
    channel = Channels.open(address, tls, thread.loop(), thread.handshakes());
    // Opened while serving a call, the stream would otherwise be cancelled with that call.
    Context serving = Context.ROOT.attach();
    try {
      stream = channel.newCall(PeerGrpc.getDeliverMethod(), CallOptions.DEFAULT);
    } finally {
      Context.ROOT.detach(serving);
    }
    stream.start(
        new ClientCall.Listener<>() {
          @Override
          public void onMessage(WireReceipt receipt) {
            thread.execute(
                () -> {
                  answered = true;
                  owedSince = NOTHING_OWED;
                  takesPieces = receipt.getTakesPieces();
                  window.received(receipt.getMark(), thread.now());
                  release();
                  if (!closed) {
                    greeted.accept(EnvelopeDecoder.fromWire(receipt));
                  }
                });
          }

          @Override
          public void onClose(Status status, Metadata trailers) {
            Throwable error = Failures.ofClosedStream(status, trailers);
            thread.execute(
                () ->
                    breakOff(
                        (answered
                                ? Failures.fromException(error, address, false)
                                : Failures.ofFirstContact(error, address, tls != null))
                            .getMessage()));
          }
        },
        new Metadata());
    stream.request(Integer.MAX_VALUE);
  }

  boolean hasAnswered() {
    return answered;
  }

  boolean isSending() {
    return !data.isEmpty();
  }

  /** Data waits for room on the path, so that what is added with {@link #add} never does (S7). */
  void addData(WireEnvelope envelope) {
    data.add(envelope);
    release();
  }

  /** A member of feature level 1 sends no marks back, and is sent everything whole and at once. */
  private void release() {
    while (answered && !data.isEmpty() && window.hasRoom()) {
      WireEnvelope next = data.next(takesPieces ? window.pieceBytes() : Integer.MAX_VALUE);
      window.sent(takesPieces ? next.getSerializedSize() : 0);
      add(next);
      if (batchBytes >= window.pieceBytes()) {
        flush();
      }
    }
  }

  void add(WireEnvelope envelope) {
    batch.addEnvelopes(envelope);
    batchBytes += envelope.getSerializedSize();
    if (batchBytes >= BATCH_BYTES) {
      flush();
    }
  }

  void flush() {
    if (batch.getEnvelopesCount() == 0) {
      return;
    }
    unsent = (stream.isReady() ? 0 : unsent) + batchBytes;
    if (unsent > MAX_UNSENT_BYTES) {
      thread.execute(() -> breakOff("It does not read what it is sent."));
    } else if (!closed) {
      stream.sendMessage(batch.setMark(window.mark(thread.now())).build());
      owedSince = Math.min(owedSince, thread.now());
    }
    batch = WireEnvelopes.newBuilder();
    batchBytes = 0;
  }

  /** TCP alone would take minutes to notice that the other end has vanished. */
  void check() {
    window.age(thread.now());
    if (owedSince != NOTHING_OWED && thread.now() - owedSince > 3 * timeout) {
      thread.execute(() -> breakOff("It does not answer."));
    }
  }

  void close() {
    closed = true;
    channel.shutdownNow();
  }

  private void breakOff(String reason) {
    if (!closed) {
      close();
      broken.accept(reason);
    }
  }
}
