package dev.arkdb.daemon.server;

import dev.arkdb.daemon.codec.EnvelopeDecoder;
import dev.arkdb.daemon.codec.EnvelopeEncoder;
import dev.arkdb.daemon.consensus.Envelope;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.wire.PeerGrpc;
import dev.arkdb.daemon.wire.WireEnvelope;
import dev.arkdb.daemon.wire.WireEnvelopes;
import dev.arkdb.daemon.wire.WireReceipt;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.time.Duration;

/** Takes in the other members' messages. */
final class PeerService extends PeerGrpc.PeerImplBase {
  private final ProtocolThread thread;
  private final Replica replica;
  private final Links links;
  private final long receiptInterval;

  PeerService(ProtocolThread thread, Replica replica, Links links, Duration electionTimeout) {
    this.thread = thread;
    this.replica = replica;
    this.links = links;
    receiptInterval = electionTimeout.toNanos() / 2;
  }

  @Override
  public StreamObserver<WireEnvelopes> deliver(StreamObserver<WireReceipt> receipts) {
    var sender = (ServerCallStreamObserver<WireReceipt>) receipts;
    // Without a handler, a receipt to a member that has just gone would throw.
    sender.setOnCancelHandler(() -> {});
    return new StreamObserver<>() {
      private long receiptAt = -1;
      private boolean introduced;

      @Override
      public void onNext(WireEnvelopes batch) {
        thread.handle(() -> batch.getEnvelopesList().forEach(this::receive));
      }

      private void receive(WireEnvelope wire) {
        if (!introduced && !wire.getFromAddress().isEmpty()) {
          introduced = true;
          links.expect(wire.getFromAddress());
        }
        Envelope envelope = EnvelopeDecoder.fromWire(wire);
        boolean due =
            receiptAt < 0 || envelope == null || thread.now() - receiptAt > receiptInterval;
        if (due && sender.isReady()) {
          receiptAt = thread.now();
          sender.onNext(EnvelopeEncoder.toWire(replica.greeting()));
        }
        if (envelope != null) {
          replica.receive(envelope);
        }
      }

      @Override
      public void onError(Throwable error) {
        // Our own link to that member breaks too, and tells the replica.
      }

      @Override
      public void onCompleted() {
        sender.onCompleted();
      }
    };
  }
}
