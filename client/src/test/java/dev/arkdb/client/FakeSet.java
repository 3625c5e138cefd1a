package dev.arkdb.client;

import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.GetResponse;
import dev.arkdb.api.v1.Item;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.api.v1.WatchCommands;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchUpdates;
import dev.arkdb.api.v1.WriteResponse;
import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** Members on loopback that share one counter and one retry table, and misbehave on request. */
final class FakeSet implements AutoCloseable {
  final List<FakeMember> members = new CopyOnWriteArrayList<>();
  final AtomicLong counter = new AtomicLong();

  private final String id;
  private final Map<Long, Long> retries = new ConcurrentHashMap<>();
  private final AtomicLong commit = new AtomicLong();
  private volatile FakeMember primary;
  private volatile long term = 1;

  FakeSet(String id, int size) throws IOException {
    this.id = id;
    for (int i = 0; i < size; i++) {
      members.add(new FakeMember(i));
    }
    primary = members.get(0);
  }

  FakeMember member(int index) {
    return members.get(index);
  }

  synchronized void elect(FakeMember member) {
    term++;
    primary = member;
  }

  @Override
  public void close() {
    members.forEach(FakeMember::kill);
  }

  final class FakeMember extends PipelineGrpc.PipelineImplBase {
    final List<Call> received = new CopyOnWriteArrayList<>();
    final List<WatchRequest> watches = new CopyOnWriteArrayList<>();
    final AtomicInteger batches = new AtomicInteger();
    final AtomicInteger greeted = new AtomicInteger();

    /** Decides the answer to each call but Status. Null means none. */
    volatile Function<Call, Answer> script = this::apply;

    /** Decides the one update that each watch gets. */
    volatile WatchUpdates.Update watchUpdate;

    volatile boolean extended = true;
    volatile boolean frozen;
    volatile String advertised;

    private final int index;
    private final Server server;
    final String address;

    FakeMember(int index) throws IOException {
      this.index = index;

      server =
          NettyServerBuilder.forAddress(
                  new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                  InsecureServerCredentials.create())
              .addService(this)
              .build()
              .start();
      address = "127.0.0.1:" + server.getPort();
      advertised = address;
    }

    /** gRPC closes the sockets on another thread, and goes on answering calls until then. */
    void kill() {
      server.shutdownNow();
      await().pollInterval(Duration.ofMillis(1)).until(server::isTerminated);
    }

    /**
     * Any write increments the counter, once for each retry id. A get returns this member's index.
     */
    Answer apply(Call call) {
      if (call.hasGet()) {
        var item = Item.newBuilder().setValue(ByteString.copyFromUtf8("member " + index));
        return Answer.newBuilder().setGet(GetResponse.newBuilder().setItem(item)).build();
      }
      long number =
          retries.computeIfAbsent(
              call.getWrite().getOptions().getRetryId().getSequence(),
              sequence -> counter.incrementAndGet());
      return Answer.newBuilder()
          .setWrite(
              WriteResponse.newBuilder().addResults(OperationResult.newBuilder().setNumber(number)))
          .build();
    }

    @Override
    public StreamObserver<Calls> exchange(StreamObserver<Answers> answers) {
      return new StreamObserver<>() {
        @Override
        public void onNext(Calls calls) {
          var reply = Answers.newBuilder();
          batches.addAndGet(Math.min(1, calls.getCallsCount()));
          calls.getOffersList().forEach(offer -> reply.addInvited(offer.getId()));
          for (Call call : calls.getCallsList()) {
            Answer answer = call.hasStatus() ? status() : answer(call);
            if (answer != null) {
              reply.addAnswers(answer.toBuilder().setId(call.getId()));
            }
          }
          if (calls.getCallsCount() == 0) {
            members.forEach(member -> reply.addAddresses(member.advertised));
          }
          if (!frozen) {
            answers.onNext(described(reply));
            greeted.incrementAndGet();
          }
        }

        @Override
        public void onError(Throwable error) {}

        @Override
        public void onCompleted() {}
      };
    }

    @Override
    public StreamObserver<WatchCommands> watches(StreamObserver<WatchUpdates> updates) {
      return new StreamObserver<>() {
        @Override
        public void onNext(WatchCommands commands) {
          for (WatchCommands.Open open : commands.getOpenList()) {
            watches.add(open.getRequest());
            var update = watchUpdate.toBuilder().addIds(open.getId());
            updates.onNext(WatchUpdates.newBuilder().addUpdates(update).build());
          }
        }

        @Override
        public void onError(Throwable error) {}

        @Override
        public void onCompleted() {}
      };
    }

    private Answer answer(Call call) {
      received.add(call);
      return script.apply(call);
    }

    private Answer status() {
      var self =
          MemberStatus.newBuilder()
              .setRole(Role.SECONDARY)
              .setMember(Member.newBuilder().putTags("zone", "z" + index));
      return Answer.newBuilder().setStatus(SetStatus.newBuilder().setSelf(self)).build();
    }

    private Answers described(Answers.Builder reply) {
      FakeMember leader = primary;
      return reply
          .setExtended(extended)
          .setSetId(id)
          .setIsPrimary(equals(leader))
          .setPrimaryAddress(leader == null || equals(leader) ? "" : leader.advertised)
          .setCommitGtid(new Version(term, commit.incrementAndGet()).toGtid())
          .build();
    }
  }
}
