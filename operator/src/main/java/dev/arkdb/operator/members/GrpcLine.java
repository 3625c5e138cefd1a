package dev.arkdb.operator.members;

import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.operator.plan.Report;
import dev.arkdb.operator.plan.Step;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Keeps its channel between questions: a TLS handshake for each would be most of the operator's
 * work.
 */
public final class GrpcLine implements Line {
  private static final Duration ASK_TIMEOUT = Duration.ofSeconds(4);
  private static final Duration CALL_TIMEOUT = Duration.ofSeconds(15);
  private static final StatusRequest LOCAL = StatusRequest.newBuilder().setLocal(true).build();

  private final Address address;
  private final @Nullable Tls tls;
  private final ManagedChannel channel;

  public GrpcLine(Target target, @Nullable Tls tls) {
    this.address = target.address();
    this.tls = tls;
    channel = Channels.open(address, tls);
  }

  @Override
  public CompletableFuture<Report> ask() {
    var answer = new CompletableFuture<SetStatus>();
    AdminGrpc.newStub(channel)
        .withDeadlineAfter(ASK_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
        .status(
            LOCAL,
            new StreamObserver<SetStatus>() {
              @Override
              public void onNext(SetStatus status) {
                answer.complete(status);
              }

              @Override
              public void onError(Throwable error) {
                answer.completeExceptionally(
                    ArkException.of(Failures.ofFirstContact(error, address, tls != null)));
              }

              @Override
              public void onCompleted() {
                answer.completeExceptionally(
                    new IllegalStateException("The call ended with no response."));
              }
            });
    return answer.thenApply(Wire::report);
  }

  @Override
  public CompletableFuture<?> take(Step.Call call) {
    var admin = new MemberAdmin(address, tls, CALL_TIMEOUT);
    if (call instanceof Step.Found found) {
      return admin.found(Wire.message(found.configuration()));
    }
    if (call instanceof Step.Reconfigure change) {
      return admin.reconfigure(Wire.request(change));
    }
    return admin.stepDown(((Step.HandOver) call).successor());
  }

  @Override
  public void close() {
    channel.shutdown();
  }
}
