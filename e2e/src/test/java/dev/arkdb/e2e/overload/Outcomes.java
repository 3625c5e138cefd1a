package dev.arkdb.e2e.overload;

import static dev.arkdb.e2e.process.LocalSet.eventually;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.e2e.process.LocalSet;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.channels.ClosedChannelException;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;

/** Counts how calls end, by the Java client, a bare connection or plain gRPC. */
final class Outcomes {
  static final String DONE = "done";
  static final String OVERLOADED = Failure.Code.OVERLOADED.name();

  /** Begins the name of an outcome that gRPC gave, with no word from the member. */
  private static final String PLAIN = "gRPC ";

  private final Map<String, Long> counts = new ConcurrentSkipListMap<>();
  private final AtomicLong open = new AtomicLong();

  /** The future gives the outcome's name. The call's result is not kept, since it may be large. */
  CompletableFuture<String> count(CompletableFuture<?> call) {
    open.incrementAndGet();
    return call.handle(
        (result, error) -> {
          String name =
              name(result, error instanceof CompletionException ? error.getCause() : error);
          if (counts.merge(name, 1L, Long::sum) == 1 && name.startsWith(PLAIN)) {
            System.out.println("The first " + name + ": " + error.getMessage());
          }
          open.decrementAndGet();
          return name;
        });
  }

  /** For a plain gRPC call. */
  <T> StreamObserver<T> observer(Runnable then) {
    var call = new CompletableFuture<Boolean>();
    count(call).thenRun(then);
    return new StreamObserver<>() {
      @Override
      public void onNext(T response) {}

      @Override
      public void onError(Throwable error) {
        call.completeExceptionally(error);
      }

      @Override
      public void onCompleted() {
        call.complete(true);
      }
    };
  }

  Map<String, Long> soFar() {
    return new TreeMap<>(counts);
  }

  Map<String, Long> awaitAll() {
    eventually("every call to end")
        .atMost(LocalSet.PATIENCE.multipliedBy(2))
        .until(() -> open.get() == 0);
    return soFar();
  }

  private static String name(Object result, Throwable error) {
    if (error instanceof ArkException failure) {
      return failure.code().name();
    } else if (error != null
        && (error.getCause() instanceof ClosedChannelException || error instanceof IOException)) {
      // grpc-java says UNKNOWN of a call that sets out just as its connection closes.
      return PLAIN + Status.Code.UNAVAILABLE;
    } else if (error != null) {
      return Failures.sentWith(error)
          .map(failure -> failure.getCode().name())
          .orElse(PLAIN + Status.fromThrowable(error).getCode());
    }
    if (result instanceof HttpResponse<?> response && response.statusCode() != 200) {
      return switch (response.statusCode()) {
        case 429 -> OVERLOADED;
        case 503, 504 -> Failure.Code.UNAVAILABLE.name();
        default -> "HTTP " + response.statusCode();
      };
    }
    return result instanceof Answer answer && answer.hasFailure()
        ? answer.getFailure().getCode().name()
        : DONE;
  }
}
