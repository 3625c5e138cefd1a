package dev.arkdb.operator.members;

import dev.arkdb.client.Tls;
import dev.arkdb.operator.plan.Report;
import dev.arkdb.operator.plan.Step;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A connection to one member. Every future ends in bounded time, and fails with a message for
 * people.
 */
public interface Line extends AutoCloseable {
  CompletableFuture<Report> ask();

  CompletableFuture<?> take(Step.Call call);

  @Override
  void close();

  /** Makes lines. This neither blocks nor connects. */
  interface Dialer {
    Line dial(Target target, @Nullable Tls tls);
  }
}
