package dev.arkdb.operator.plan;

import java.util.Collections;
import java.util.Optional;
import java.util.SortedMap;

/**
 * A place for members.
 *
 * @param name empty for the one zone of a set that names none
 * @param members how many it must have, if it fixes that
 */
public record Zone(
    String name, SortedMap<String, String> tags, int priority, Optional<Integer> members) {
  public static final Zone ANYWHERE =
      new Zone("", Collections.emptySortedMap(), 1, Optional.empty());
}
