package dev.arkdb.operator.members;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.Login;
import dev.arkdb.operator.plan.Report;
import dev.arkdb.operator.plan.Step;
import io.grpc.Channel;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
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
  private final @Nullable Login login;
  private final ManagedChannel channel;

  public GrpcLine(Target target, @Nullable Tls tls) {
    this(target, tls, null);
  }

  public GrpcLine(Target target, @Nullable Tls tls, @Nullable Login login) {
    this.login = login;
    this.address = target.address();
    this.tls = tls;
    channel = Channels.open(address, tls);
  }

  @Override
  public CompletableFuture<Report> ask() {
    Deadline deadline = Deadline.after(ASK_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    CompletableFuture<Channel> ready =
        login == null ? completedFuture(channel) : login.over(channel, deadline);
    return ready
        .thenCompose(known -> Channels.call(known, AdminGrpc.getStatusMethod(), deadline, LOCAL))
        .exceptionally(
            error -> {
              throw ArkException.of(Failures.ofFirstContact(error, address, tls != null));
            })
        .thenApply(Wire::report);
  }

  @Override
  public CompletableFuture<?> take(Step.Call call) {
    var admin = new MemberAdmin(address, tls, login, CALL_TIMEOUT);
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
