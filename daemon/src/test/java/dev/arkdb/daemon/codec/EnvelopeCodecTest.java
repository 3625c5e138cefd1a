package dev.arkdb.daemon.codec;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.wire.WireEnvelope;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EnvelopeCodecTest {
  private static final Gtid ONE = new Gtid(1, 2);
  private static final Gtid TWO = new Gtid(3, 4);
  private static final Gtid THREE = new Gtid(5, 6);
  private static final Message.Plea PLEA = new Message.Plea(-1, true, Loss.CERTAIN);
  private static final Message.Check CHECK = new Message.Check(4, TWO);
  private static final Route ROUTE = new Route(7, List.of(-8L, 9L));

  private static List<Message> samples() {
    Bytes key = Bytes.utf8("k");
    var member = new Member("a", -5, "a:1", new TreeMap<>(Map.of("zone", "z")), true, 2);
    var concern = new NamedConcern("c", new TreeMap<>(Map.of("zone", 1)), false);
    var configuration =
        new Entry(
            ONE, new Configuration(-3, List.of(member), List.of(member), List.of(concern), 2));
    var mutations = List.of(new Write.Mutation(key, Bytes.EMPTY), new Write.Mutation(key, null));
    var write =
        new Entry(
            TWO,
            new Write(
                mutations, new Write.Retry(-1, 2), List.of(new Write.Result(true, -7)), null));
    var rejected =
        new Entry(
            THREE,
            new Write(List.of(), null, List.of(), new Write.Rejection(Write.Reason.OVERFLOW, 3)));
    return List.of(
        new Message.Heartbeat(
            1,
            true,
            2,
            ONE,
            TWO,
            ROUTE,
            -3,
            false,
            true,
            false,
            PLEA,
            new Message.Digest(CHECK, -5),
            true,
            -6),
        new Message.Piece(),
        new Message.Heartbeat(
            1, false, 2, ONE, TWO, Route.NONE, 0, true, false, true, null, null, false, 0),
        new Message.WentBack(-1, 2),
        new Message.Vouch(-1, ONE, -2, true),
        new Message.Stranger(),
        new Message.Removed(),
        new Message.BallotRequest(-1, 2, ONE, TWO, -4, 3),
        new Message.Ballot(-1, Message.Verdict.VETO, 2, ONE, TWO, -3, null),
        new Message.Ballot(-1, Message.Verdict.YES_IN_DOUBT, 2, ONE, TWO, 0, PLEA),
        new Message.TakeOver(4),
        new Message.Confirm(1, 2),
        new Message.Confirmed(1, 2),
        new Message.Pull(-1, ONE, TWO, List.of(new Message.Acknowledgement(-2, THREE, -3, "b:1"))),
        new Message.Batch(-1, ONE, -2, List.of(configuration, write), TWO, ROUTE, CHECK),
        new Message.Batch(-1, ONE, 0, List.of(configuration, rejected), TWO, ROUTE, null),
        new Message.Batch(
            -1, ONE, 0, List.of(new Entry(new Gtid(9, 0), new Entry.NoOp(-7))), TWO, ROUTE, null),
        new Message.Mismatch(-1, ONE, TWO, -2, THREE, ONE, ROUTE),
        new Message.Trimmed(-1),
        new Message.Cancel(-1),
        new Message.SnapshotRequest(-1, null, Bytes.EMPTY),
        new Message.SnapshotRequest(-1, Gtid.ZERO, null),
        new Message.SnapshotPart(
            -1, ONE, List.of(write), List.of(new Row(key, key, TWO)), key, THREE, null, 0),
        new Message.SnapshotPart(
            -1,
            ONE,
            List.of(),
            List.of(),
            null,
            TWO,
            new LogSummary(List.of(ONE, TWO), Map.of(TWO.term(), -4L), configuration),
            -5));
  }

  @Test
  void everyKindOfMessageCrossesTheWireUnchanged() throws InvalidProtocolBufferException {
    for (Message message : samples()) {
      var envelope = new Envelope(-1, -2, "a:1", -4, "elsewhere:1", 5, 6, -3, message);
      WireEnvelope wire = WireEnvelope.parseFrom(EnvelopeEncoder.toWire(envelope).toByteArray());
      assertThat(EnvelopeDecoder.fromWire(wire)).isEqualTo(envelope);
    }
    Stream<Class<?>> kinds = samples().stream().<Class<?>>map(Message::getClass).distinct();
    // That one is never sent: the decoder makes it.
    assertThat(Stream.concat(kinds, Stream.of(Message.Unreadable.class)))
        .containsExactlyInAnyOrderElementsOf(
            Stream.of(Message.class, Message.Data.class)
                .flatMap(group -> Stream.of(group.getPermittedSubclasses()))
                .filter(Class::isRecord)
                .toList());
  }

  @Test
  void greetingCrossesTheWire() {
    var greeting = new Greeting(-1, -2, new Release("9.9", 7), true);

    assertThat(EnvelopeDecoder.fromWire(EnvelopeEncoder.toWire(greeting))).isEqualTo(greeting);
  }

  @Test
  void kindOfMessageThatALaterReleaseAddsCountsAsLost() {
    assertThat(EnvelopeDecoder.fromWire(WireEnvelope.newBuilder().setSetId(1).build())).isNull();
  }
}
