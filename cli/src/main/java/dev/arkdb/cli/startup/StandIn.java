package dev.arkdb.cli.startup;

import com.google.common.net.InetAddresses;
import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Gtid;
import dev.arkdb.api.v1.Item;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.api.v1.Role;
import io.grpc.Server;
import io.grpc.ServerCredentials;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetSocketAddress;

/**
 * Answers the training run's calls as a primary would, and stores nothing. A real member would fill
 * the archive with classes that no command needs, and each start would pay for mapping them.
 */
final class StandIn extends PipelineGrpc.PipelineImplBase {
  private static final Gtid VERSION = Gtid.newBuilder().setTerm(1).setOpid(1).build();
  private static final Item ITEM =
      Item.newBuilder().setKey(ByteString.copyFromUtf8("key")).setVersion(VERSION).build();

  private StandIn() {}

  /** On a free port of loopback. */
  static Server start(ServerCredentials credentials) throws IOException {
    return NettyServerBuilder.forAddress(
            new InetSocketAddress(InetAddresses.forString("127.0.0.1"), 0), credentials)
        .addService(new StandIn())
        .build()
        .start();
  }

  @Override
  public StreamObserver<Calls> exchange(StreamObserver<Answers> out) {
    out.onNext(asPrimary().build());
    return new StreamObserver<>() {
      @Override
      public void onNext(Calls calls) {
        Answers.Builder answers = asPrimary();
        calls.getCallsList().forEach(call -> answers.addAnswers(answer(call)));
        out.onNext(answers.build());
      }

      @Override
      public void onError(Throwable commandEnded) {}

      @Override
      public void onCompleted() {
        out.onCompleted();
      }
    };
  }

  private static Answers.Builder asPrimary() {
    return Answers.newBuilder()
        .setSetId("training")
        .setIsPrimary(true)
        .setCommitGtid(VERSION)
        .setExtended(true);
  }

  private static Answer.Builder answer(Call call) {
    Answer.Builder answer = Answer.newBuilder().setId(call.getId());
    switch (call.getRequestCase()) {
      case WRITE ->
          answer
              .getWriteBuilder()
              .setVersion(VERSION)
              .addResults(OperationResult.newBuilder().setExisted(true));
      case GET -> answer.getGetBuilder().setItem(ITEM);
      case SCAN -> answer.getScanBuilder().addItems(ITEM).setPosition(VERSION);
      default ->
          answer
              .getStatusBuilder()
              .setSetId("training")
              .setPrimary("a")
              .addMembers(
                  MemberStatus.newBuilder()
                      .setRole(Role.PRIMARY)
                      .setMember(Member.newBuilder().setName("a")));
    }
    return answer;
  }
}
