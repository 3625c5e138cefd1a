package dev.arkdb.daemon.server.connections;

import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.channel.ChannelFuture;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A request that is not gRPC, and its response, in either version of HTTP. */
public interface HttpExchange {
  /**
   * For so long the rest of a body is read after its refusal. A client that is cut off while it
   * sends would never see why.
   */
  int LINGER_SECONDS = 5;

  /** Serves such requests. It is called outside any event, as a handler of gRPC is. */
  interface Door {
    Listener open(HttpExchange exchange);
  }

  /** Hears the rest of a request. */
  interface Listener {
    Listener DEAF = new Listener() {};

    /** The bytes are lent for the call alone. */
    default void body(ByteBuf bytes, boolean last) {}

    /** The exchange is over, perhaps because the client has gone. */
    default void closed() {}
  }

  InboundConnection connection();

  String method();

  /** The path and the query. */
  String target();

  /** The name is in lower case. */
  @Nullable String header(String name);

  /** Lets about so many more bytes of the body come. Only the first few come unasked. */
  void allow(int bytes);

  /** Begins the response. Without a content-length it is sent in chunks. */
  void respond(int status, Map<String, String> headers);

  /** The future completes when the socket has taken the bytes. */
  ChannelFuture send(byte[] bytes, boolean last);

  /** Ends a response that has begun so that the client sees that it is not whole. */
  void breakOff();
}
