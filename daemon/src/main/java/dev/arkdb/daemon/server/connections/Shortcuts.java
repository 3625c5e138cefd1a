package dev.arkdb.daemon.server.connections;

import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.Metadata;
import io.grpc.ServerMethodDefinition;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Headers;
import io.grpc.netty.shaded.io.netty.util.AsciiString;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The methods that may take a {@link Shortcut}, and the answers that wait for the turn's end. */
public final class Shortcuts {
  /** The one header that a handler of these methods looks at. It is etcd's. */
  public static final Metadata.Key<String> HAS_LEADER =
      Metadata.Key.of("hasleader", Metadata.ASCII_STRING_MARSHALLER);

  private static final AsciiString HAS_LEADER_NAME = AsciiString.cached(HAS_LEADER.name());

  private final ProtocolThread thread;
  private final Map<AsciiString, ServerMethodDefinition<?, ?>> byPath = new HashMap<>();
  private final List<ShortAnswers> due = new ArrayList<>();

  Shortcuts(ProtocolThread thread) {
    this.thread = thread;
  }

  /**
   * Call it before the port opens. The method has one request and one response, its calls go
   * through the data service, and it passes no interceptor.
   */
  public void add(ServerMethodDefinition<?, ?> method) {
    byPath.put(AsciiString.of("/" + method.getMethodDescriptor().getFullMethodName()), method);
  }

  @Nullable ServerMethodDefinition<?, ?> find(@Nullable CharSequence path) {
    return path == null ? null : byPath.get(AsciiString.of(path));
  }

  Metadata metadata(Http2Headers headers) {
    var metadata = new Metadata();
    CharSequence value = headers.get(HAS_LEADER_NAME);
    if (value != null) {
      metadata.put(HAS_LEADER, value.toString());
    }
    return metadata;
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
