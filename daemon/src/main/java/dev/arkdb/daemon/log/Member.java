package dev.arkdb.daemon.log;

import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A member as the configuration knows it.
 *
 * @param id the random storage id made with its directory. An empty disk under an old name has
 *     another, and so is a stranger.
 * @param address tells the member from a copy of its directory, which has the same id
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

  public Member at(String other) {
    return new Member(name, id, other, tags, voting, priority);
  }

  /** Members without the tag all count as being in one data center. */
  public String dataCenter() {
    return tags.getOrDefault(DATA_CENTER, "");
  }
}
