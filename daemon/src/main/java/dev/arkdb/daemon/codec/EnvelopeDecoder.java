package dev.arkdb.daemon.codec;

import static dev.arkdb.daemon.codec.EntryCodec.decode;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.wire.WireEnvelope;
import dev.arkdb.daemon.wire.WireReceipt;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Messages between members, from protobuf. */
public final class EnvelopeDecoder {
  private EnvelopeDecoder() {}

  /**
   * Returns null if there is no message, or one that does not parse, or one of a kind that only a
   * later release knows. That is as if the network had lost it, which the protocol allows for any
   * message.
   */
  public static @Nullable Envelope fromWire(WireEnvelope wire) {
    Message message;
    try {
      message = message(wire);
    } catch (UnknownFeature e) {
      // Whether this stops the member depends on who has sent it.
      message = new Message.Unreadable(String.valueOf(e.getMessage()));
    } catch (InvalidProtocolBufferException e) {
      return null;
    }
    return message == null
        ? null
        : new Envelope(
            wire.getSetId(),
            wire.getFrom(),
            wire.getFromAddress(),
            wire.getProcess(),
            wire.getAdvertised().isEmpty() ? wire.getFromAddress() : wire.getAdvertised(),
            wire.getFirstCount(),
            wire.getCount(),
            wire.getTo(),
            message);
  }

  public static Greeting fromWire(WireReceipt wire) {
    return new Greeting(
        wire.getProcess(),
        wire.getId(),
        new Release(wire.getRelease(), wire.getLevel()),
        wire.getRestored());
  }

  private static @Nullable Message message(WireEnvelope wire)
      throws InvalidProtocolBufferException {
    return switch (wire.getMessageCase()) {
      case HEARTBEAT -> heartbeat(wire.getHeartbeat());
      case STRANGER -> new Message.Stranger();
      case REMOVED -> new Message.Removed();
      case BALLOT_REQUEST -> ballotRequest(wire.getBallotRequest());
      case BALLOT -> ballot(wire.getBallot());
      case TAKE_OVER -> new Message.TakeOver(wire.getTakeOver());
      case CONFIRM ->
          new Message.Confirm(wire.getConfirm().getTerm(), wire.getConfirm().getRound());
      case CONFIRMED ->
          new Message.Confirmed(wire.getConfirmed().getTerm(), wire.getConfirmed().getRound());
      case PULL -> pull(wire.getPull());
      case BATCH -> batch(wire.getBatch());
      case MISMATCH -> mismatch(wire.getMismatch());
      case TRIMMED -> new Message.Trimmed(wire.getTrimmed());
      case CANCEL -> new Message.Cancel(wire.getCancel());
      case SNAPSHOT_REQUEST -> snapshotRequest(wire.getSnapshotRequest());
      case SNAPSHOT_PART -> snapshotPart(wire.getSnapshotPart());
      case WENT_BACK ->
          new Message.WentBack(wire.getWentBack().getProcess(), wire.getWentBack().getCount());
      case VOUCH -> vouch(wire.getVouch());
      case PIECE -> new Message.Piece();
      case MESSAGE_NOT_SET -> null;
    };
  }

  private static Message heartbeat(WireEnvelope.Heartbeat wire) {
    return new Message.Heartbeat(
        wire.getStamp(),
        wire.getReply(),
        wire.getMaxKnownTermId(),
        decode(wire.getLast()),
        decode(wire.getCommit()),
        route(wire.getRoute()),
        wire.getSource(),
        wire.getFit(),
        wire.getResting(),
        wire.getReceiving(),
        wire.hasPlea() ? plea(wire.getPlea()) : null,
        wire.hasDigest()
            ? new Message.Digest(check(wire.getDigest().getCheck()), wire.getDigest().getHash())
            : null,
        wire.getDiffers(),
        wire.hasSpareBytes() ? wire.getSpareBytes() : Long.MAX_VALUE);
  }

  private static Message.Plea plea(WireEnvelope.Plea wire) {
    return new Message.Plea(wire.getId(), wire.getInDoubt(), NotesCodec.decode(wire.getLoss()));
  }

  private static Message.Check check(WireEnvelope.Check wire) {
    return new Message.Check(wire.getSerial(), decode(wire.getPosition()));
  }

  private static Message vouch(WireEnvelope.Vouch wire) {
    return new Message.Vouch(
        wire.getPlea(), decode(wire.getEntry()), wire.getTag(), wire.getUnanimous());
  }

  private static Message ballotRequest(WireEnvelope.BallotRequest wire) {
    return new Message.BallotRequest(
        wire.getRound(),
        wire.getTerm(),
        decode(wire.getLast()),
        decode(wire.getCommit()),
        wire.getTag(),
        wire.getNamedInTerm());
  }

  private static Message ballot(WireEnvelope.Ballot wire) {
    Message.Verdict verdict =
        switch (wire.getVerdict()) {
          case YES -> Message.Verdict.YES;
          case VETO -> Message.Verdict.VETO;
          case YES_IN_DOUBT -> Message.Verdict.YES_IN_DOUBT;
          case NO, UNRECOGNIZED -> Message.Verdict.NO;
        };
    return new Message.Ballot(
        wire.getRound(),
        verdict,
        wire.getMaxKnownTermId(),
        decode(wire.getLast()),
        decode(wire.getCommit()),
        wire.getTag(),
        wire.hasPlea() ? plea(wire.getPlea()) : null);
  }

  private static Message pull(WireEnvelope.Pull wire) {
    var acknowledgements = new ArrayList<Message.Acknowledgement>();
    for (WireEnvelope.Acknowledgement ack : wire.getAcknowledgementsList()) {
      acknowledgements.add(
          new Message.Acknowledgement(
              ack.getMember(), decode(ack.getGtid()), ack.getTag(), ack.getAddress()));
    }
    return new Message.Pull(
        wire.getStream(), decode(wire.getLast()), decode(wire.getSynced()), acknowledgements);
  }

  private static Message batch(WireEnvelope.Batch wire) throws InvalidProtocolBufferException {
    return new Message.Batch(
        wire.getStream(),
        decode(wire.getFollows()),
        wire.getTag(),
        entries(wire.getEntriesList()),
        decode(wire.getCommit()),
        route(wire.getRoute()),
        wire.hasCheck() ? check(wire.getCheck()) : null);
  }

  private static Message mismatch(WireEnvelope.Mismatch wire) {
    return new Message.Mismatch(
        wire.getStream(),
        decode(wire.getAsked()),
        decode(wire.getFloor()),
        wire.getTag(),
        decode(wire.getLast()),
        decode(wire.getCommit()),
        route(wire.getRoute()));
  }

  private static Message snapshotRequest(WireEnvelope.SnapshotRequest wire) {
    return new Message.SnapshotRequest(
        wire.getRequest(),
        wire.hasAfter() ? decode(wire.getAfter()) : null,
        wire.hasFrom() ? decode(wire.getFrom()) : null);
  }

  private static Message snapshotPart(WireEnvelope.SnapshotPart wire)
      throws InvalidProtocolBufferException {
    Known.fields(wire);
    return new Message.SnapshotPart(
        wire.getRequest(),
        decode(wire.getFollows()),
        entries(wire.getEntriesList()),
        wire.getRowsList().stream().map(EnvelopeDecoder::row).toList(),
        wire.hasNext() ? decode(wire.getNext()) : null,
        decode(wire.getCommit()),
        wire.hasHistory() ? decode(wire.getHistory()) : null,
        wire.getOrigin());
  }

  private static Row row(WireEnvelope.Row wire) {
    Known.fields(wire);
    return new Row(
        decode(wire.getKey()),
        decode(wire.getValue()),
        decode(wire.getVersion()),
        RowCodec.decode(wire.getStamp()));
  }

  private static List<Entry> entries(List<ByteString> wire) throws InvalidProtocolBufferException {
    var entries = new ArrayList<Entry>(wire.size());
    for (ByteString entry : wire) {
      entries.add(EntryCodec.parse(entry.toByteArray()));
    }
    return entries;
  }

  private static Route route(WireEnvelope.Route wire) {
    return new Route(wire.getTerm(), wire.getHopsList());
  }
}
