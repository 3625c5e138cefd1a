package dev.arkdb.daemon.codec;

import com.google.protobuf.Message;
import dev.arkdb.daemon.log.UnknownFeature;
import java.util.List;

/**
 * Protobuf passes over fields that it does not know. In stored data that would lose them for good,
 * so every reader of such data checks here first.
 */
public final class Known {
  private Known() {}

  /** Checks the message's own fields, and is quick. */
  public static void fields(Message message) {
    if (!message.getUnknownFields().isEmpty()) {
      throw UnknownFeature.of(
          "the unknown field "
              + message.getUnknownFields().asMap().keySet().iterator().next()
              + " of "
              + message.getDescriptorForType().getName());
    }
  }

  /** Checks the message and all that it holds. */
  public static void throughout(Message message) {
    fields(message);
    for (Object field : message.getAllFields().values()) {
      for (Object value : field instanceof List<?> values ? values : List.of(field)) {
        if (value instanceof Message part) {
          throughout(part);
        }
      }
    }
  }
}
