package dev.arkdb.client.transport;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.LoginRequest;
import dev.arkdb.api.v1.UsersGrpc;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.stub.MetadataUtils;
import java.util.concurrent.CompletableFuture;

/** A user and its password. */
public record Login(String user, String password) {
  /** The administrator whose password a member can be started with. */
  public static final String RESCUE = "rescue";

  public static final String RESCUE_VARIABLE = "ARK_RESCUE_PASSWORD";

  private static final Metadata.Key<String> TOKEN =
      Metadata.Key.of("token", Metadata.ASCII_STRING_MARSHALLER);

  public LoginRequest toRequest() {
    return LoginRequest.newBuilder().setUser(user).setPassword(password).build();
  }

  /** Logs in, unless auth is off there, and gives a channel whose calls are this user's. */
  public CompletableFuture<Channel> over(Channel channel, Deadline deadline) {
    return Channels.call(channel, UsersGrpc.getLoginMethod(), deadline, toRequest())
        .thenApply(
            response -> {
              var headers = new Metadata();
              headers.put(TOKEN, response.getToken());
              return ClientInterceptors.intercept(
                  channel, MetadataUtils.newAttachHeadersInterceptor(headers));
            })
        .exceptionallyCompose(
            error -> isNeedless(error) ? completedFuture(channel) : failedFuture(error));
  }

  /** A member below feature level 4 has no such method. */
  private static boolean isNeedless(Throwable error) {
    return Status.fromThrowable(error).getCode() == Status.Code.UNIMPLEMENTED
        || Failures.sentWith(error)
            .filter(failure -> failure.getReason() == Failure.Reason.AUTH_OFF)
            .isPresent();
  }

  @Override
  public String toString() {
    return user;
  }
}
