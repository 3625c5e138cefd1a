package dev.arkdb.operator.plan;

import java.util.SortedMap;

/** An entry of a configuration. One that is only wanted has an empty storage id. */
public record Member(
    String name,
    String storageId,
    String address,
    SortedMap<String, String> tags,
    boolean voting,
    int priority) {
  Member withStorageId(String id) {
    return new Member(name, id, address, tags, voting, priority);
  }

  Member withVote(boolean vote) {
    return new Member(name, storageId, address, tags, vote, priority);
  }

  Member withPriority(int value) {
    return new Member(name, storageId, address, tags, voting, value);
  }
}
