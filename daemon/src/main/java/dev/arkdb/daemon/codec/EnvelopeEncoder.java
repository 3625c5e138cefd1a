package dev.arkdb.daemon.codec;

import static dev.arkdb.daemon.codec.EntryCodec.encode;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.wire.WireEnvelope;
import dev.arkdb.daemon.wire.WireReceipt;
import java.util.ArrayList;
import java.util.List;

/** Messages between members, to protobuf. */
public final class EnvelopeEncoder {
  private EnvelopeEncoder() {}

  public static WireEnvelope toWire(Envelope envelope) {
    var wire =
        WireEnvelope.newBuilder()
            .setSetId(envelope.setId())
            .setFrom(envelope.from())
            .setFromAddress(envelope.fromAddress())
            .setProcess(envelope.process())
            .setFirstCount(envelope.firstCount())
            .setCount(envelope.count())
            .setTo(envelope.to());
    if (!envelope.advertised().equals(envelope.fromAddress())) {
      wire.setAdvertised(envelope.advertised());
    }
    setMessage(wire, envelope.message());
    return wire.build();
  }

  public static WireReceipt toWire(Greeting greeting) {
    return WireReceipt.newBuilder()
        .setProcess(greeting.process())
        .setId(greeting.id())
        .setRelease(greeting.release().name())
        .setLevel(greeting.release().level())
        .setRestored(greeting.restored())
        .build();
  }

  private static void setMessage(WireEnvelope.Builder wire, Message message) {
    if (message instanceof Message.Batch batch) {
      wire.setBatch(batch(batch));
    } else if (message instanceof Message.Pull pull) {
      wire.setPull(pull(pull));
    } else if (message instanceof Message.Mismatch mismatch) {
      wire.setMismatch(
          WireEnvelope.Mismatch.newBuilder()
              .setStream(mismatch.stream())
              .setAsked(encode(mismatch.asked()))
              .setFloor(encode(mismatch.floor()))
              .setTag(mismatch.tag())
              .setLast(encode(mismatch.last()))
              .setCommit(encode(mismatch.commit()))
              .setRoute(route(mismatch.route())));
    } else if (message instanceof Message.Trimmed trimmed) {
      wire.setTrimmed(trimmed.stream());
    } else if (message instanceof Message.Cancel cancel) {
      wire.setCancel(cancel.stream());
    } else if (message instanceof Message.SnapshotRequest request) {
      wire.setSnapshotRequest(snapshotRequest(request));
    } else if (message instanceof Message.SnapshotPart part) {
      wire.setSnapshotPart(snapshotPart(part));
    } else if (message instanceof Message.Confirm confirm) {
      wire.setConfirm(
          WireEnvelope.Confirm.newBuilder().setTerm(confirm.term()).setRound(confirm.round()));
    } else if (message instanceof Message.Confirmed confirmed) {
      wire.setConfirmed(
          WireEnvelope.Confirm.newBuilder().setTerm(confirmed.term()).setRound(confirmed.round()));
    } else if (message instanceof Message.BallotRequest request) {
      wire.setBallotRequest(
          WireEnvelope.BallotRequest.newBuilder()
              .setRound(request.round())
              .setTerm(request.term())
              .setLast(encode(request.last()))
              .setCommit(encode(request.commit()))
              .setTag(request.tag())
              .setNamedInTerm(request.namedInTerm()));
    } else if (message instanceof Message.Ballot ballot) {
      wire.setBallot(ballot(ballot));
    } else if (message instanceof Message.TakeOver takeOver) {
      wire.setTakeOver(takeOver.term());
    } else if (message instanceof Message.Heartbeat heartbeat) {
      wire.setHeartbeat(heartbeat(heartbeat));
    } else if (message instanceof Message.WentBack news) {
      wire.getWentBackBuilder().setProcess(news.process()).setCount(news.count());
    } else if (message instanceof Message.Vouch vouch) {
      wire.getVouchBuilder()
          .setPlea(vouch.plea())
          .setEntry(encode(vouch.entry()))
          .setTag(vouch.tag())
          .setUnanimous(vouch.unanimous());
    } else if (message instanceof Message.Stranger) {
      wire.setStranger(WireEnvelope.Signal.getDefaultInstance());
    } else if (message instanceof Message.Piece) {
      wire.setPiece(WireEnvelope.Piece.getDefaultInstance());
    } else if (message instanceof Message.Removed) {
      wire.setRemoved(WireEnvelope.Signal.getDefaultInstance());
    } else {
      throw new IllegalArgumentException("No encoding for " + message.getClass());
    }
  }

  private static WireEnvelope.Heartbeat.Builder heartbeat(Message.Heartbeat heartbeat) {
    var wire =
        WireEnvelope.Heartbeat.newBuilder()
            .setStamp(heartbeat.stamp())
            .setReply(heartbeat.reply())
            .setMaxKnownTermId(heartbeat.maxKnownTermId())
            .setLast(encode(heartbeat.last()))
            .setCommit(encode(heartbeat.commit()))
            .setRoute(route(heartbeat.route()))
            .setSource(heartbeat.source())
            .setFit(heartbeat.fit())
            .setResting(heartbeat.resting())
            .setReceiving(heartbeat.receiving())
            .setDiffers(heartbeat.differs())
            .setSpareBytes(heartbeat.spareBytes());
    Message.Digest digest = heartbeat.digest();
    if (digest != null) {
      wire.getDigestBuilder().setCheck(check(digest.check())).setHash(digest.hash());
    }
    return heartbeat.plea() == null ? wire : wire.setPlea(plea(heartbeat.plea()));
  }

  private static WireEnvelope.Ballot.Builder ballot(Message.Ballot ballot) {
    var wire =
        WireEnvelope.Ballot.newBuilder()
            .setRound(ballot.round())
            .setVerdict(WireEnvelope.Ballot.Verdict.valueOf(ballot.verdict().name()))
            .setMaxKnownTermId(ballot.maxKnownTermId())
            .setLast(encode(ballot.last()))
            .setCommit(encode(ballot.commit()))
            .setTag(ballot.tag());
    return ballot.plea() == null ? wire : wire.setPlea(plea(ballot.plea()));
  }

  private static WireEnvelope.Plea.Builder plea(Message.Plea plea) {
    return WireEnvelope.Plea.newBuilder()
        .setId(plea.id())
        .setInDoubt(plea.inDoubt())
        .setLoss(NotesCodec.encode(plea.loss()));
  }

  private static WireEnvelope.Batch.Builder batch(Message.Batch batch) {
    var wire =
        WireEnvelope.Batch.newBuilder()
            .setStream(batch.stream())
            .setFollows(encode(batch.follows()))
            .setTag(batch.tag())
            .addAllEntries(entries(batch.entries()))
            .setCommit(encode(batch.commit()))
            .setRoute(route(batch.route()));
    return batch.check() == null ? wire : wire.setCheck(check(batch.check()));
  }

  private static WireEnvelope.Check.Builder check(Message.Check check) {
    return WireEnvelope.Check.newBuilder()
        .setSerial(check.serial())
        .setPosition(encode(check.position()));
  }

  private static List<ByteString> entries(List<Entry> entries) {
    var encoded = new ArrayList<ByteString>(entries.size());
    entries.forEach(entry -> encoded.add(encode(EntryCodec.bytes(entry))));
    return encoded;
  }

  private static WireEnvelope.Route.Builder route(Route route) {
    return WireEnvelope.Route.newBuilder().setTerm(route.term()).addAllHops(route.hops());
  }

  private static WireEnvelope.Pull.Builder pull(Message.Pull pull) {
    var wire =
        WireEnvelope.Pull.newBuilder()
            .setStream(pull.stream())
            .setLast(encode(pull.last()))
            .setSynced(encode(pull.synced()));
    for (Message.Acknowledgement ack : pull.acknowledgements()) {
      wire.addAcknowledgements(
          WireEnvelope.Acknowledgement.newBuilder()
              .setMember(ack.member())
              .setAddress(ack.address())
              .setTag(ack.tag())
              .setGtid(encode(ack.gtid())));
    }
    return wire;
  }

  private static WireEnvelope.SnapshotRequest.Builder snapshotRequest(
      Message.SnapshotRequest request) {
    var wire = WireEnvelope.SnapshotRequest.newBuilder().setRequest(request.request());
    if (request.after() != null) {
      wire.setAfter(encode(request.after()));
    }
    if (request.from() != null) {
      wire.setFrom(encode(request.from()));
    }
    return wire;
  }

  private static WireEnvelope.SnapshotPart.Builder snapshotPart(Message.SnapshotPart part) {
    var wire =
        WireEnvelope.SnapshotPart.newBuilder()
            .setRequest(part.request())
            .setFollows(encode(part.follows()))
            .addAllEntries(entries(part.entries()))
            .setCommit(encode(part.commit()))
            .setOrigin(part.origin());
    for (Row row : part.rows()) {
      var encoded =
          WireEnvelope.Row.newBuilder()
              .setKey(encode(row.key()))
              .setValue(encode(row.value()))
              .setVersion(encode(row.version()));
      wire.addRows(row.stamp().isNone() ? encoded : encoded.setStamp(RowCodec.encode(row.stamp())));
    }
    if (part.next() != null) {
      wire.setNext(encode(part.next()));
    }
    if (part.history() != null) {
      wire.setHistory(encode(part.history()));
    }
    return wire;
  }
}
