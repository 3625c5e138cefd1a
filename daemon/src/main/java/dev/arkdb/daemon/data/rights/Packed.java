package dev.arkdb.daemon.data.rights;

import dev.arkdb.daemon.log.Bytes;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Several byte strings in one value, each after its length in four bytes. */
final class Packed {
  private Packed() {}

  static Bytes join(List<Bytes> parts) {
    ByteBuffer out =
        ByteBuffer.allocate(parts.stream().mapToInt(part -> Integer.BYTES + part.size()).sum());
    parts.forEach(part -> out.putInt(part.size()).put(part.array()));
    return Bytes.wrap(out.array());
  }

  static List<Bytes> split(Bytes value) {
    var parts = new ArrayList<Bytes>();
    for (ByteBuffer in = ByteBuffer.wrap(value.array()); in.hasRemaining(); ) {
      var part = new byte[in.getInt()];
      in.get(part);
      parts.add(Bytes.wrap(part));
    }
    return parts;
  }
}
