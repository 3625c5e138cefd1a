package dev.arkdb.daemon.consensus.log;

import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A member as the configuration knows it.
 *
 * @param id the random storage id made with its directory. Votes and acknowledgements count by this
 *     alone, so an empty disk under an old name is a stranger.
 */
public record Member(
    String name,
    long id,
    String address,
    SortedMap<String, String> tags,
    boolean voting,
    int priority) {

  public static final String DATA_CENTER = "dataCenter";
  public static final String ZONE = "zone";

  public Member {
    tags = Collections.unmodifiableSortedMap(new TreeMap<>(tags));
  }

  /** Members without the tag all count as being in one data center. */
  public String dataCenter() {
    return tags.getOrDefault(DATA_CENTER, "");
  }
}
