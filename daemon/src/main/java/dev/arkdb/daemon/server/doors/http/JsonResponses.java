package dev.arkdb.daemon.server.doors.http;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.MessageOrBuilder;
import com.google.protobuf.TypeRegistry;
import com.google.protobuf.WireFormat;
import com.google.protobuf.util.JsonFormat;
import dev.arkdb.api.v1.Failure;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Turns a call's responses into JSON as their pieces come, so that none need be whole in memory.
 * protobuf prints whatever lies within one piece, and this joins the results.
 */
final class JsonResponses {
  private static final JsonFormat.Printer PRINTER =
      JsonFormat.printer()
          .usingTypeRegistry(TypeRegistry.newBuilder().add(Failure.getDescriptor()).build())
          .preservingProtoFieldNames()
          .omittingInsignificantWhitespace();

  /** A message that goes on in a later piece. */
  private static final class Unfinished {
    final Descriptor type;
    final long end;
    @Nullable FieldDescriptor last;

    Unfinished(Descriptor type, long end) {
      this.type = type;
      this.end = end;
    }

    String closing() {
      return last != null && last.isRepeated() ? "]" : "";
    }
  }

  private final Descriptor type;
  private final boolean isStream;
  private final ArrayDeque<Unfinished> open = new ArrayDeque<>();

  /** How many bytes came before the present piece. */
  private long before;

  JsonResponses(Descriptor type, boolean isStream) {
    this.type = type;
    this.isStream = isStream;
  }

  static String print(MessageOrBuilder message) {
    try {
      return PRINTER.print(message);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  boolean isMidMessage() {
    return !open.isEmpty();
  }

  /** A piece ends after a field, or after the length of a message. */
  String add(byte[] piece) {
    var out = new StringBuilder();
    var in = CodedInputStream.newInstance(piece);
    try {
      while (!in.isAtEnd()) {
        if (open.isEmpty()) {
          in.skipRawBytes(1);
          out.append(isStream ? "{\"result\":" : "");
          addMessage(type, Integer.reverseBytes(in.readRawLittleEndian32()), piece, in, out);
        } else {
          addField(open.element(), piece, in, out);
        }
        while (!open.isEmpty() && open.element().end == before + in.getTotalBytesRead()) {
          out.append(open.pop().closing()).append('}');
        }
        out.append(!open.isEmpty() ? "" : isStream ? "}\n" : "\n");
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    before += piece.length;
    return out.toString();
  }

  private void addMessage(
      Descriptor kind, int size, byte[] piece, CodedInputStream in, StringBuilder out)
      throws IOException {
    int at = in.getTotalBytesRead();
    if (size > piece.length - at) {
      open.push(new Unfinished(kind, before + at + size));
      out.append('{');
    } else {
      in.skipRawBytes(size);
      out.append(print(DynamicMessage.newBuilder(kind).mergeFrom(piece, at, size)));
    }
  }

  /** Only etcd's responses come in pieces, and their only lists are of messages. */
  private void addField(Unfinished message, byte[] piece, CodedInputStream in, StringBuilder out)
      throws IOException {
    int start = in.getTotalBytesRead();
    int tag = in.readTag();
    FieldDescriptor field = message.type.findFieldByNumber(WireFormat.getTagFieldNumber(tag));
    out.append(
        message.last == null ? "" : field.equals(message.last) ? "," : message.closing() + ",");
    if (field.getType() == FieldDescriptor.Type.MESSAGE) {
      if (!field.equals(message.last)) {
        out.append('"').append(field.getName()).append(field.isRepeated() ? "\":[" : "\":");
      }
      addMessage(field.getMessageType(), in.readRawVarint32(), piece, in, out);
    } else {
      in.skipField(tag);
      int size = in.getTotalBytesRead() - start;
      String alone = print(DynamicMessage.newBuilder(message.type).mergeFrom(piece, start, size));
      out.append(alone, 1, alone.length() - 1);
    }
    message.last = field;
  }
}
