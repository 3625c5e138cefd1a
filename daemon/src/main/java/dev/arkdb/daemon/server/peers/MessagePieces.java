package dev.arkdb.daemon.server.peers;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.daemon.wire.WireEnvelope;
import java.util.ArrayDeque;

/** Long messages between members travel in pieces, so that short ones can go in between. */
final class MessagePieces {
  private MessagePieces() {}

  /** The messages that wait for one stream. */
  static final class Cutter {
    private final ArrayDeque<WireEnvelope> waiting = new ArrayDeque<>();
    private ByteString rest = ByteString.EMPTY;

    void add(WireEnvelope envelope) {
      waiting.add(envelope);
    }

    boolean isEmpty() {
      return waiting.isEmpty();
    }

    boolean isMidway() {
      return !rest.isEmpty();
    }

    /** The next message whole, if it fits, or else its next piece. */
    WireEnvelope next(int maxBytes) {
      WireEnvelope whole = waiting.getFirst();
      if (rest.isEmpty()) {
        if (whole.getSerializedSize() <= maxBytes) {
          return waiting.removeFirst();
        }
        rest = whole.toByteString();
      }
      int length = Math.min(maxBytes, rest.size());
      var piece = WireEnvelope.Piece.newBuilder().setBytes(rest.substring(0, length));
      rest = rest.substring(length);
      if (rest.isEmpty()) {
        waiting.removeFirst();
      }
      return whole.toBuilder().setPiece(piece.setLast(rest.isEmpty())).build();
    }
  }

  /** The message that is arriving on one stream. */
  static final class Joiner {
    private ByteString joined = ByteString.EMPTY;

    /** Returns the whole message for its last piece, and anything else as it is. */
    WireEnvelope add(WireEnvelope envelope) throws InvalidProtocolBufferException {
      if (!envelope.hasPiece()) {
        return envelope;
      }
      joined = joined.concat(envelope.getPiece().getBytes());
      // A part of a snapshot can hold the largest entry and the largest row.
      if (joined.size() > 2 * Channels.MAX_MESSAGE_BYTES) {
        throw new InvalidProtocolBufferException("The pieces add up to more than a message.");
      }
      if (!envelope.getPiece().getLast()) {
        return envelope;
      }
      byte[] bytes = joined.toByteArray();
      joined = ByteString.EMPTY;
      return WireEnvelope.parseFrom(bytes);
    }
  }
}
