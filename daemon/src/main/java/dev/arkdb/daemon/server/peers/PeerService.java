package dev.arkdb.daemon.server.peers;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.codec.EnvelopeDecoder;
import dev.arkdb.daemon.codec.EnvelopeEncoder;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.wire.PeerGrpc;
import dev.arkdb.daemon.wire.WireEnvelope;
import dev.arkdb.daemon.wire.WireEnvelopes;
import dev.arkdb.daemon.wire.WireReceipt;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Takes in the other members' messages. */
public final class PeerService extends PeerGrpc.PeerImplBase {
  private final ProtocolThread thread;
  private final Replica replica;
  private final PeerLinks links;
  private final long receiptInterval;

  public PeerService(
      ProtocolThread thread, Replica replica, PeerLinks links, Duration electionTimeout) {
    this.thread = thread;
    this.replica = replica;
    this.links = links;
    receiptInterval = electionTimeout.toNanos() / 2;
  }

  @Override
  public StreamObserver<WireEnvelopes> deliver(StreamObserver<WireReceipt> receipts) {
    IncomingCall.current().connection().markAsMember();
    var sender = (ServerCallStreamObserver<WireReceipt>) receipts;
    var delivery = new Delivery(sender);
    // Without a handler, a receipt to a member that has just gone would throw, too.
    sender.setOnCancelHandler(() -> thread.execute(() -> links.lost(delivery.address)));
    return delivery;
  }

  private final class Delivery implements StreamObserver<WireEnvelopes> {
    private final ServerCallStreamObserver<WireReceipt> sender;
    private final MessagePieces.Joiner pieces = new MessagePieces.Joiner();
    private long receiptAt = -1;
    private long mark;
    private String address = "";

    Delivery(ServerCallStreamObserver<WireReceipt> sender) {
      this.sender = sender;
    }

    @Override
    public void onNext(WireEnvelopes batch) {
      var whole = new ArrayList<WireEnvelope>(batch.getEnvelopesCount());
      try {
        for (WireEnvelope wire : batch.getEnvelopesList()) {
          whole.add(pieces.add(wire));
        }
      } catch (InvalidProtocolBufferException e) {
        throw Status.INVALID_ARGUMENT.withCause(e).asRuntimeException();
      }
      thread.handle(() -> receive(whole, batch.getMark()));
    }

    private void receive(List<WireEnvelope> batch, long newMark) {
      mark = Math.max(mark, newMark);
      boolean due = newMark != 0 || receiptAt < 0 || thread.now() - receiptAt > receiptInterval;
      for (WireEnvelope wire : batch) {
        if (address.isEmpty() && !wire.getFromAddress().isEmpty()) {
          address = wire.getFromAddress();
          links.expect(address);
        }
        Envelope envelope = EnvelopeDecoder.fromWire(wire);
        if (envelope == null) {
          due = true;
        } else {
          replica.receive(envelope);
        }
      }
      if (due && sender.isReady()) {
        receiptAt = thread.now();
        WireReceipt greeting = EnvelopeEncoder.toWire(replica.greeting());
        sender.onNext(greeting.toBuilder().setTakesPieces(true).setMark(mark).build());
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
  }
}
