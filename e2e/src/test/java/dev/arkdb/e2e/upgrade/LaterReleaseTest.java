package dev.arkdb.e2e.upgrade;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.UnknownFieldSet;
import dev.arkdb.api.v1.Gtid;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.wire.PeerGrpc;
import dev.arkdb.daemon.wire.WireEntry;
import dev.arkdb.daemon.wire.WireEnvelope;
import dev.arkdb.daemon.wire.WireEnvelopes;
import dev.arkdb.daemon.wire.WireReceipt;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.testkit.Ports;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HexFormat;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A real member beside a stand-in for a primary of another release. */
@Tag("slow")
class LaterReleaseTest {
  private static final long SET_ID = 7;
  private static final long PRIMARY_ID = 9;
  private static final long PROCESS = 11;
  private static final WireEnvelope.Route ROUTE =
      WireEnvelope.Route.newBuilder().setTerm(1).addHops(PRIMARY_ID).build();
  private static final UnknownFieldSet NEW_FIELD =
      UnknownFieldSet.newBuilder()
          .addField(15, UnknownFieldSet.Field.newBuilder().addVarint(1).build())
          .build();

  @RegisterExtension final LocalSet set = new LocalSet();

  private final int port = Ports.free(1);
  private StreamObserver<WireEnvelopes> toMember;
  private long memberId;
  private final WireReceipt.Builder greeting =
      WireReceipt.newBuilder().setProcess(PROCESS).setId(PRIMARY_ID).setLevel(Release.LEVEL + 1);

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aMemberStopsAtAnEntryThatItCannotReadWhole(boolean ofANewKind) throws IOException {
    var entry = WireEntry.newBuilder().setTerm(1);
    if (ofANewKind) {
      entry.setUnknownFields(NEW_FIELD);
    } else {
      entry.getWriteBuilder().setUnknownFields(NEW_FIELD);
    }
    MemberProcess member = set.add("a").start();

    lead(member, entry.build(), () -> !member.isAlive());

    assertThat(member.awaitExit()).isOne();
    assertThat(member.log()).contains("field 15", "later release").doesNotContain("\tat ");
    assertThat(member.start().awaitListening().getSelf().getLastGtid().getTerm()).isZero();
  }

  @Test
  void aMemberTakesNothingFromOneWhoseReleaseSendsNoGreeting() throws IOException {
    greeting.clear();
    MemberProcess member = set.add("a").start();

    lead(
        member,
        WireEntry.newBuilder().setTerm(1).build(),
        () -> member.log().contains("too old a release"));

    assertThat(member.awaitListening().getSelf().getLastGtid())
        .isEqualTo(Gtid.getDefaultInstance());
  }

  /** Offers the member this entry, until something has come of it. */
  private void lead(MemberProcess member, WireEntry entry, BooleanSupplier done)
      throws IOException {
    memberId = HexFormat.fromHexDigitsToLong(member.entry().getStorageId());
    ManagedChannel channel = Channels.open(Address.parse(member.address()), null);
    toMember = PeerGrpc.newStub(channel).deliver(observer(receipt -> {}));
    Server primary = serve(entry);
    try {
      eventually("the member to react")
          .atMost(Duration.ofSeconds(30))
          .until(
              () -> {
                send(WireEnvelope.newBuilder().setHeartbeat(heartbeat()));
                return done.getAsBoolean();
              });
    } finally {
      channel.shutdownNow();
      primary.shutdownNow();
    }
  }

  private Server serve(WireEntry entry) throws IOException {
    var service =
        new PeerGrpc.PeerImplBase() {
          @Override
          public StreamObserver<WireEnvelopes> deliver(StreamObserver<WireReceipt> receipts) {
            return observer(
                batch -> {
                  receipts.onNext(greeting.clone().setMark(batch.getMark()).build());
                  batch.getEnvelopesList().forEach(envelope -> answer(envelope, entry));
                });
          }
        };
    return NettyServerBuilder.forAddress(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
        .addService(service)
        .build()
        .start();
  }

  private void answer(WireEnvelope asked, WireEntry entry) {
    if (asked.hasHeartbeat() && !asked.getHeartbeat().getReply()) {
      long stamp = asked.getHeartbeat().getStamp();
      send(WireEnvelope.newBuilder().setHeartbeat(heartbeat().setReply(true).setStamp(stamp)));
    } else if (asked.hasPull()) {
      var founding = WireEntry.newBuilder().setOpid(1);
      founding.getConfigurationBuilder().setSetId(SET_ID);
      var batch = WireEnvelope.Batch.newBuilder().setStream(asked.getPull().getStream());
      send(
          WireEnvelope.newBuilder()
              .setBatch(
                  batch
                      .addEntries(founding.build().toByteString())
                      .addEntries(entry.toByteString())));
    }
  }

  private static WireEnvelope.Heartbeat.Builder heartbeat() {
    return WireEnvelope.Heartbeat.newBuilder()
        .setRoute(ROUTE)
        .setLast(Gtid.newBuilder().setTerm(1));
  }

  private synchronized void send(WireEnvelope.Builder envelope) {
    envelope
        .setSetId(SET_ID)
        .setFrom(PRIMARY_ID)
        .setProcess(PROCESS)
        .setFromAddress("127.0.0.1:" + port)
        .setTo(memberId);
    toMember.onNext(WireEnvelopes.newBuilder().addEnvelopes(envelope).build());
  }

  private static <T> StreamObserver<T> observer(Consumer<T> each) {
    return new StreamObserver<>() {
      @Override
      public void onNext(T value) {
        each.accept(value);
      }

      @Override
      public void onError(Throwable memberHasStopped) {}

      @Override
      public void onCompleted() {}
    };
  }
}
