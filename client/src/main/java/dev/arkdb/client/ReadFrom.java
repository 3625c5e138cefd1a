package dev.arkdb.client;

import java.util.Map;

/**
 * Which member should serve watches, and reads that are not linearizable. It is a preference: when
 * no such member can serve, the nearest other does.
 */
public final class ReadFrom {
  /** The default. */
  public static final ReadFrom PRIMARY = new ReadFrom(Map.of());

  /** The member with the shortest round trip. */
  public static final ReadFrom NEAREST = new ReadFrom(Map.of());

  private final Map<String, String> tags;

  private ReadFrom(Map<String, String> tags) {
    this.tags = tags;
  }

  /** The nearest member whose tag has this value. */
  public static ReadFrom tag(String tag, String value) {
    return new ReadFrom(Map.of(tag, value));
  }

  boolean matches(Map<String, String> memberTags) {
    return memberTags.entrySet().containsAll(tags.entrySet());
  }
}
