package dev.arkdb.client.routing;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Login;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A client's token, which it gets anew whenever the set refuses it. It belongs to the event loop.
 */
public final class Session {
  /**
   * Stands in while auth is off. Should auth be turned on, the set refuses this, where it would
   * have served a call with no token by the rights of the certificate.
   */
  private static final ByteString NO_TOKEN_YET = ByteString.copyFromUtf8("-");

  /** A wrong password costs the set a slow hash, so it is not tried again at once. */
  private static final long PAUSE = MILLISECONDS.toNanos(1_000);

  private final @Nullable Login login;
  private final BiConsumer<Call, Consumer<Answer>> calls;
  private ByteString token;
  private boolean loggingIn;
  private @Nullable Failure failure;
  private long failedAt;

  Session(@Nullable Login login, BiConsumer<Call, Consumer<Answer>> calls) {
    this.login = login;
    this.calls = calls;
    token = login == null ? ByteString.EMPTY : NO_TOKEN_YET;
  }

  public ByteString token() {
    return token;
  }

  /** Other calls wait meanwhile. */
  public boolean isLoggingIn() {
    return loggingIn;
  }

  void logIn() {
    if (login == null || loggingIn) {
      return;
    }
    loggingIn = true;
    calls.accept(
        Call.newBuilder().setLogin(login.toRequest()).build(),
        answer -> {
          loggingIn = false;
          token = answer.hasLogin() ? answer.getLogin().getTokenBytes() : NO_TOKEN_YET;
          failure =
              answer.hasFailure() && answer.getFailure().getReason() != Failure.Reason.AUTH_OFF
                  ? answer.getFailure()
                  : null;
          failedAt = System.nanoTime();
        });
  }

  /** What a call that showed this token has failed with, or null if it is to be made again. */
  public @Nullable Failure outcomeOf(Failure refusal, ByteString shown) {
    if (login == null || refusal.getReason() != Failure.Reason.BAD_TOKEN) {
      return refusal;
    } else if (!shown.equals(token) && !token.equals(NO_TOKEN_YET)) {
      return null;
    } else if (failure != null && System.nanoTime() - failedAt < PAUSE) {
      return failure;
    }
    logIn();
    return null;
  }
}
