package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import com.google.protobuf.UInt64Value;
import com.google.protobuf.UnsafeByteOperations;
import com.google.protobuf.WireFormat;
import dev.arkdb.daemon.server.calls.Loops;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a protobuf message, whose size is known though parts may have to be read again. The
 * fields of a message can be written one after another, so a message is put together from parts.
 */
record Body(long size, List<Part> parts) {
  /** An answer above this is read twice, for its size and for its bytes, and never held whole. */
  private static final int MOST_HELD = 4 << 20;

  /** Takes bytes, and says when it is ready for more. */
  interface Sink extends Function<ByteString, CompletableFuture<Void>> {}

  /** Gives the same bytes each time. */
  interface Part {
    CompletableFuture<Void> writeTo(Sink sink);
  }

  private record Held(ByteString bytes) implements Part {
    @Override
    public CompletableFuture<Void> writeTo(Sink sink) {
      return sink.apply(bytes);
    }
  }

  static Body of(MessageLite.Builder message) {
    return of(message.build().toByteString());
  }

  static Body of(ByteString bytes) {
    return new Body(bytes.size(), List.of(new Held(bytes)));
  }

  /**
   * Reads a part once for its size, and keeps its bytes for as long as there is room for them. If
   * there is none, they will be read again as they leave.
   */
  static CompletableFuture<Body> measure(Part part, Part again, Exchange exchange) {
    var measure = new Measure(exchange);
    return part.writeTo(measure)
        .thenApply(
            done ->
                measure.kept == null ? new Body(measure.size, List.of(again)) : of(measure.kept));
  }

  Body plus(Body more) {
    var all = new ArrayList<>(parts);
    for (Part part : more.parts) {
      int last = all.size() - 1;
      if (last >= 0 && all.get(last) instanceof Held first && part instanceof Held second) {
        all.set(last, new Held(first.bytes().concat(second.bytes())));
      } else {
        all.add(part);
      }
    }
    return new Body(size + more.size, all);
  }

  /** This message as a field of another. The number is below 16, so that its tag is one byte. */
  Body inField(int number) {
    // A message's length is written as a number's value is, so only the tag has to be replaced.
    byte[] start = UInt64Value.of(size).toByteArray();
    start = size == 0 ? new byte[2] : start;
    start[0] = (byte) (number << 3 | WireFormat.WIRETYPE_LENGTH_DELIMITED);
    return of(UnsafeByteOperations.unsafeWrap(start)).plus(this);
  }

  /** Null unless all of it is in memory. */
  @Nullable ByteString held() {
    return parts.size() == 1 && parts.get(0) instanceof Held held ? held.bytes() : null;
  }

  private static final class Measure implements Sink {
    private final Exchange exchange;
    private @Nullable ByteString kept = ByteString.EMPTY;
    private long size;

    Measure(Exchange exchange) {
      this.exchange = exchange;
    }

    @Override
    public CompletableFuture<Void> apply(ByteString bytes) {
      size += bytes.size();
      if (kept != null
          && exchange.held() + bytes.size() <= MOST_HELD
          && exchange.holds(bytes.size())) {
        kept = kept.concat(bytes);
      } else if (kept != null) {
        exchange.holds(-kept.size());
        kept = null;
      }
      return Loops.DONE;
    }
  }
}
