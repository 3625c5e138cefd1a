package dev.arkdb.client.routing;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Gtid;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.api.v1.WriteOptions;
import dev.arkdb.client.transport.Failures;
import java.util.Comparator;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One call of the application's, across all its attempts. It decides when to try again. */
final class Request {
  static final Comparator<Request> BY_RETRY_TIME =
      (one, other) -> Long.signum(one.retryAt - other.retryAt);

  private static final int OVERHEAD_BYTES = 512;
  private static final long LONGEST_PAUSE_MILLIS = 50;
  private static final long LONGEST_OVERLOAD_PAUSE_MILLIS = 1_000;

  /**
   * No attempt begins this near the deadline. It would only time out, and the caller would see that
   * in place of the member's reason for the last failure.
   */
  private static final long LAST_CALL = MILLISECONDS.toNanos(120);

  final CompletableFuture<Answer> result;
  final int bytes;

  /** Null if the call needs the primary. */
  final @Nullable Preference readFrom;

  private final Call call;
  private final CallSettings settings;
  private final Function<Failure, RuntimeException> exceptions;
  private final long deadline;
  private RetryId.@Nullable Builder retryId;
  private ByteString token = ByteString.EMPTY;
  private int attempts;
  private long retryAt;
  private @Nullable Failure last;

  /** The latest failure after which the write may have been applied. */
  private @Nullable Failure doubt;

  Request(
      Call call,
      CallSettings settings,
      CompletableFuture<Answer> result,
      Function<Failure, RuntimeException> exceptions) {
    this.exceptions = exceptions;
    this.call = call;
    this.settings = settings;
    this.result = result;
    this.bytes = call.getSerializedSize() + OVERHEAD_BYTES;
    this.retryAt = System.nanoTime();
    this.deadline = retryAt + settings.timeout().toNanos();
    if (call.hasStatus() || call.hasLogin()) {
      this.readFrom = Preference.PRIMARY;
    } else {
      this.readFrom =
          call.hasWrite() || call.hasRights() || settings.linearizable()
              ? null
              : settings.readFrom();
    }
  }

  /** The member that an earlier call of its series went to, unless that has just failed it. */
  @Nullable Link accustomedLink() {
    Affinity affinity = settings.affinity();
    Link link = affinity == null ? null : affinity.link;
    return link != null && link.isUp() && !link.isQuiet() ? link : null;
  }

  void answeredBy(Link link, Answer answer) {
    Affinity affinity = settings.affinity();
    if (affinity != null && answer.getFailure().getCode() != Failure.Code.OVERLOADED) {
      affinity.link = answer.hasFailure() ? null : link;
    }
  }

  boolean isLogin() {
    return call.hasLogin();
  }

  /** That of its latest attempt. */
  ByteString token() {
    return token;
  }

  boolean isDue(long now) {
    return now - retryAt >= 0;
  }

  long pauseLeft(long now) {
    return retryAt - now;
  }

  boolean isPastHalfTime(long now) {
    return deadline - now <= settings.timeout().toNanos() / 2;
  }

  boolean isExpired(long now) {
    long timeout = settings.timeout().toNanos();
    // A busy set is slow, and a write that it takes too late ends as unknown instead of refused.
    boolean busy = last != null && last.getCode() == Failure.Code.OVERLOADED && doubt == null;
    long margin = busy ? timeout / 5 : attempts == 0 ? 0 : Math.min(LAST_CALL, timeout / 8);
    return deadline - now <= margin;
  }

  /**
   * The message for the next attempt.
   *
   * @param commit the latest commit point that the client has seen
   * @param direct whether the client would rather have the call back than forwarded
   */
  Call attempt(
      long now, Supplier<RetryId.Builder> newId, Gtid commit, boolean direct, ByteString shown) {
    attempts++;
    token = shown;
    var message =
        Call.newBuilder(call)
            .setDirect(direct)
            .setToken(shown)
            .setTimeoutMillis((int) Math.max(1, NANOSECONDS.toMillis(deadline - now)));
    if (call.hasWrite()) {
      if (retryId == null) {
        retryId = newId.get();
      }
      // The set looks for an earlier attempt only after this point. Moving it past one that was
      // applied would apply the write twice.
      if (doubt == null) {
        retryId.setNotBefore(commit);
      }
      var writeOptions =
          WriteOptions.newBuilder().setWriteConcern(settings.writeConcern()).setRetryId(retryId);
      message.setWrite(call.getWrite().toBuilder().setOptions(writeOptions));
    }
    return message.build();
  }

  /** Notes a failed attempt. Returns whether to try again; if not, the call has been ended. */
  boolean retriesAfter(Failure failure, long now) {
    last = failure;
    boolean again =
        switch (failure.getCode()) {
          case UNAVAILABLE, OVERLOADED, OUTCOME_UNKNOWN -> true;
          case RETRY_TOO_OLD -> doubt == null;
          default -> false;
        };
    if (failure.getCode() == Failure.Code.OUTCOME_UNKNOWN && call.hasWrite()) {
      doubt = failure;
    }
    if (again) {
      long longest =
          failure.getCode() == Failure.Code.OVERLOADED
              ? LONGEST_OVERLOAD_PAUSE_MILLIS
              : LONGEST_PAUSE_MILLIS;
      long pause = MILLISECONDS.toNanos(Math.min(longest, 1L << Math.min(attempts, 10)));
      retryAt =
          attempts == 1 && failure.getCode() != Failure.Code.OVERLOADED
              ? now
              : now + ThreadLocalRandom.current().nextLong(pause / 2, pause);
      retryAt = retryAt - deadline > 0 ? deadline : retryAt;
    } else if (doubt == null || failure.getCode() == Failure.Code.CONDITION_FAILED) {
      // The set remembers a failed condition under the retry id, so it holds for every attempt.
      result.completeExceptionally(exceptions.apply(failure));
    } else {
      fail(
          Failure.Code.OUTCOME_UNKNOWN,
          doubt.getMessage() + " A second attempt was refused: " + failure.getMessage());
    }
    return again;
  }

  /** Ends the call for want of time, with the last failure, or else with {@code trouble}. */
  void expire(@Nullable String trouble) {
    if (doubt != null) {
      fail(
          Failure.Code.OUTCOME_UNKNOWN,
          doubt.getMessage() + (trouble == null ? "" : " " + trouble));
    } else if (trouble == null && last != null) {
      boolean overloaded = last.getCode() == Failure.Code.OVERLOADED;
      fail(overloaded ? Failure.Code.OVERLOADED : Failure.Code.UNAVAILABLE, last.getMessage());
    } else {
      abandon(trouble == null ? "The time ran out before the call was sent." : trouble);
    }
  }

  /** Ends the call at once. */
  void abandon(String cause) {
    Failure failure = Failures.broken(cause, doubt != null);
    boolean reassure = doubt == null && call.hasWrite();
    fail(failure.getCode(), failure.getMessage() + (reassure ? " Nothing was written." : ""));
  }

  private void fail(Failure.Code code, String message) {
    result.completeExceptionally(exceptions.apply(Failures.of(code, message)));
  }
}
