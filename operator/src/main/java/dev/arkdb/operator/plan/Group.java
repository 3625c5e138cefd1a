package dev.arkdb.operator.plan;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/** The members of one zone, named as the pods of a StatefulSet are: NAME-0, NAME-1 and so on. */
public record Group(String name, String zone, int size) {
  private static final int LONGEST_NAME = 52;

  /** Members are known by these names for good, so this rule can never change. */
  static String nameFor(String set, String zone) {
    String plain = zone.isEmpty() ? set : set + "-" + zone;
    if (plain.length() <= LONGEST_NAME && plain.matches("[-a-z0-9]+")) {
      return plain;
    }
    var checksum = new CRC32();
    checksum.update(zone.getBytes(StandardCharsets.UTF_8));
    String suffix = "-" + HexFormat.of().toHexDigits(checksum.getValue(), 6);
    String legal = plain.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "-");
    return legal.substring(0, Math.min(legal.length(), LONGEST_NAME - suffix.length())) + suffix;
  }

  String member(int ordinal) {
    return name + "-" + ordinal;
  }

  public List<String> members() {
    return IntStream.range(0, size).mapToObj(this::member).toList();
  }
}
