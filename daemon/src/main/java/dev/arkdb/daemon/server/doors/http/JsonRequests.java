package dev.arkdb.daemon.server.doors.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ascii;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
import java.nio.charset.CharacterCodingException;

/**
 * Cuts a body into JSON objects, and turns each into protobuf. The parser builds a whole tree
 * first, so what is too large or too deep is refused here, as soon as its bytes show it.
 */
final class JsonRequests {
  /** Room for transactions that nest 32 deep, as each takes three levels. */
  private static final int MAX_DEPTH = 110;

  private static final int MAX_VALUES = 50_000;
  private static final int MAX_COMPLAINT = 300;

  private final Descriptor type;
  private final JsonFormat.Parser parser;
  private final int maxBytes;
  private ByteBuf bytes = Unpooled.buffer(0);
  private int scanned;
  private int depth;
  private int values;
  private boolean inString;
  private boolean escaped;
  private boolean whole;

  JsonRequests(Descriptor type, JsonFormat.Parser parser, int maxBytes) {
    this.type = type;
    this.parser = parser;
    this.maxBytes = maxBytes;
  }

  void add(ByteBuf more) {
    bytes.writeBytes(more, more.readerIndex(), more.readableBytes());
  }

  int held() {
    return bytes.readableBytes();
  }

  void checkSize(long size) throws StatusException {
    if (size > maxBytes) {
      throw refusal("A request has at most " + maxBytes + " bytes of JSON. Split it.");
    }
  }

  /** Whether the next object has come to its end. */
  boolean hasWhole() throws StatusException {
    while (!whole && scanned < bytes.readableBytes()) {
      byte next = bytes.getByte(bytes.readerIndex() + scanned);
      if (depth == 0 && (next == ' ' || next == '\t' || next == '\r' || next == '\n')) {
        bytes.skipBytes(1);
      } else {
        scan(next);
        scanned++;
      }
    }
    checkSize(scanned);
    if (!bytes.isReadable()) {
      bytes.clear();
    }
    return whole;
  }

  private void scan(byte next) throws StatusException {
    check(
        depth > 0 || next == '{',
        "The body must be a JSON object, in UTF-8 with no byte order mark.");
    // The parser is lenient about quotes, so these count wherever they stand.
    values += next == ',' || next == ';' || next == '{' || next == '[' ? 1 : 0;
    check(values <= MAX_VALUES, "A request has at most " + MAX_VALUES + " JSON values. Split it.");
    if (inString) {
      inString = escaped || next != '"';
      escaped = !escaped && next == '\\';
    } else {
      inString = next == '"';
      depth += next == '{' || next == '[' ? 1 : next == '}' || next == ']' ? -1 : 0;
      check(depth <= MAX_DEPTH, "JSON nests at most " + MAX_DEPTH + " deep. Flatten it.");
      whole = depth == 0;
    }
  }

  /** Takes the object that is whole. With none, the request is an empty one, as in etcd. */
  ByteString take() throws StatusException {
    if (!whole) {
      checkEnd();
    }
    var request = DynamicMessage.newBuilder(type);
    try {
      if (whole) {
        parser.merge(
            UTF_8.newDecoder().decode(bytes.nioBuffer(bytes.readerIndex(), scanned)).toString(),
            request);
      }
    } catch (CharacterCodingException e) {
      throw refusal("The body is not UTF-8. Save it as that.");
    } catch (InvalidProtocolBufferException e) {
      throw refusal(
          "The body is no %s (%s). Bytes, such as keys and values, are written in Base64."
              .formatted(
                  type.getName(),
                  Ascii.truncate(String.valueOf(e.getMessage()), MAX_COMPLAINT, "...")));
    }
    bytes.skipBytes(scanned);
    // A stream that goes on must not keep the room of its largest request.
    if (bytes.readerIndex() > bytes.readableBytes()) {
      bytes = Unpooled.buffer(bytes.readableBytes()).writeBytes(bytes);
    }
    scanned = 0;
    values = 0;
    whole = false;
    return request.build().toByteString();
  }

  /** Call it at the body's end, once the requests that the method takes have been taken. */
  void checkEnd() throws StatusException {
    check(!hasWhole(), "The body has a second object, but this call takes one. Send each alone.");
    check(scanned == 0, "The body ends in the middle of a JSON object.");
  }

  private static void check(boolean right, String complaint) throws StatusException {
    if (!right) {
      throw refusal(complaint);
    }
  }

  private static StatusException refusal(String complaint) {
    return Status.INVALID_ARGUMENT.withDescription(complaint + " Nothing changed.").asException();
  }
}
