package dev.arkdb.client.routing;

import java.util.Map;

/**
 * Which member should serve a read that needs no primary.
 *
 * @param primary whether it is the primary all the same; otherwise it is the nearest with the tags
 */
public record Preference(boolean primary, Map<String, String> tags) {
  public static final Preference PRIMARY = new Preference(true, Map.of());

  boolean matches(Map<String, String> memberTags) {
    return memberTags.entrySet().containsAll(tags.entrySet());
  }
}
