package dev.arkdb.daemon.server.connections;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.ServerMethodDefinition;
import io.grpc.netty.shaded.io.netty.util.AsciiString;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The methods that are read before gRPC sees them, and the answers that wait for a turn's end. */
public final class Shortcuts {
  private final ProtocolThread thread;
  private final Metrics metrics;
  private final Set<AsciiString> withOneRequest = new HashSet<>();
  private final Map<AsciiString, ServerMethodDefinition<?, ?>> frequent = new HashMap<>();
  private final List<ShortAnswers> due = new ArrayList<>();

  Shortcuts(ProtocolThread thread, Metrics metrics) {
    this.thread = thread;
    this.metrics = metrics;
  }

  /**
   * Call it for each method, before the port opens.
   *
   * @param isFrequent whether it may take the {@link Shortcut}. It then has one response, its calls
   *     go through the data service, and it passes no interceptor of the server.
   */
  public void add(ServerMethodDefinition<?, ?> method, boolean isFrequent) {
    var path = AsciiString.of("/" + method.getMethodDescriptor().getFullMethodName());
    if (method.getMethodDescriptor().getType().clientSendsOneMessage()) {
      withOneRequest.add(path);
    }
    if (isFrequent) {
      frequent.put(path, method);
    }
  }

  boolean hasOneRequest(@Nullable CharSequence path) {
    return path != null && withOneRequest.contains(AsciiString.of(path));
  }

  @Nullable ServerMethodDefinition<?, ?> find(CharSequence path) {
    return frequent.get(AsciiString.of(path));
  }

  /** For a call of a known method that never reached its handler. */
  void countRefusal(CharSequence path, Failure failure) {
    metrics.callsOf(path.toString().substring(1)).count(Failures.statusOf(failure).getCode());
  }

  void markDue(ShortAnswers answers) {
    due.add(answers);
    thread.wake();
  }

  /** Runs it on the thread, but not within an event. */
  void later(Runnable task) {
    thread.loop().execute(task);
  }

  void flush() {
    for (int i = 0; i < due.size(); i++) {
      due.get(i).flush();
    }
    due.clear();
  }
}
