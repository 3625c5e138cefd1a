package dev.arkdb.daemon.server.peers;

import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.MovingStream;
import dev.arkdb.daemon.codec.EnvelopeDecoder;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.wire.PeerGrpc;
import dev.arkdb.daemon.wire.WireEnvelope;
import dev.arkdb.daemon.wire.WireEnvelopes;
import dev.arkdb.daemon.wire.WireReceipt;
import io.grpc.CallOptions;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One stream to one member. It follows a renewal of certificates, but never reconnects after a
 * break: a fresh link resolves the name afresh, and carries no back-off from the last (M8).
 */
final class PeerLink {
  private static final int BATCH_BYTES = 64 << 10;
  private static final long MAX_UNSENT_BYTES = 32 << 20;
  private static final long NOTHING_OWED = Long.MAX_VALUE;

  private final ProtocolThread thread;
  private final MovingStream<WireEnvelopes, WireReceipt> stream;
  private final Consumer<String> broken;
  private final MessagePieces.Cutter data = new MessagePieces.Cutter();
  private final LinkWindow window;
  private final long timeout;
  private WireEnvelopes.Builder batch = WireEnvelopes.newBuilder();
  private int batchBytes;
  private long unsent;
  private long owedSince = NOTHING_OWED;
  private boolean answered;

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
    stream =
        new MovingStream<>(
            () -> Channels.open(address, tls, thread.loop(), thread.handshakes()),
            tls,
            PeerGrpc.getDeliverMethod(),
            CallOptions.DEFAULT,
            WireEnvelopes.newBuilder().addEnvelopes(WireEnvelope.getDefaultInstance()).build(),
            thread.loop(),
            new MovingStream.Listener<>() {
              @Override
              public void received(WireReceipt receipt) {
                thread.execute(() -> receive(receipt, greeted));
              }

              @Override
              public void broke(Throwable error) {
                thread.execute(
                    () ->
                        breakOff(
                            (answered
                                    ? Failures.fromException(error, address, false)
                                    : Failures.ofFirstContact(error, address, tls != null))
                                .getMessage()));
              }

              @Override
              public void moved() {
                thread.execute(PeerLink.this::release);
              }
            });
    stream.start();
  }

  private void receive(WireReceipt receipt, Consumer<Greeting> greeted) {
    if (receipt.getProcess() == 0) {
      // Without a greeting, nothing tells this member from a copy of it (M8).
      breakOff("It runs too old a release of Ark, and takes no part. Upgrade it.");
      return;
    }
    answered = true;
    owedSince = NOTHING_OWED;
    window.received(receipt.getMark(), thread.now());
    release();
    if (!closed) {
      greeted.accept(EnvelopeDecoder.fromWire(receipt));
    }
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

  private void release() {
    while (answered && !moves() && !data.isEmpty() && window.hasRoom()) {
      WireEnvelope next = data.next(window.pieceBytes());
      window.sent(next.getSerializedSize());
      add(next);
      if (batchBytes >= window.pieceBytes()) {
        flush();
      }
    }
  }

  /**
   * Moves to a new connection if one waits, but not between two pieces of a message. Until the old
   * one has delivered the rest, nothing is sent, so that the order is kept.
   */
  private boolean moves() {
    if (stream.canMove() && !data.isMidway()) {
      flush();
      stream.move();
    }
    return stream.isMoving();
  }

  void add(WireEnvelope envelope) {
    batch.addEnvelopes(envelope);
    batchBytes += envelope.getSerializedSize();
    if (batchBytes >= BATCH_BYTES) {
      flush();
    }
  }

  void flush() {
    if (batch.getEnvelopesCount() == 0 || stream.isMoving()) {
      return;
    }
    unsent = (stream.isReady() ? 0 : unsent) + batchBytes;
    if (unsent > MAX_UNSENT_BYTES) {
      thread.execute(() -> breakOff("It does not read what it is sent."));
    } else if (!closed) {
      stream.send(batch.setMark(window.mark(thread.now())).build());
      owedSince = Math.min(owedSince, thread.now());
    }
    batch = WireEnvelopes.newBuilder();
    batchBytes = 0;
  }

  /** TCP alone would take minutes to notice that the other end has vanished. */
  void check() {
    window.age(thread.now());
    stream.tick();
    release();
    if (owedSince != NOTHING_OWED && thread.now() - owedSince > 3 * timeout) {
      thread.execute(() -> breakOff("It does not answer."));
    }
  }

  void close() {
    closed = true;
    stream.close();
  }

  private void breakOff(String reason) {
    if (!closed) {
      close();
      broken.accept(reason);
    }
  }
}
