package dev.arkdb.client;

import dev.arkdb.api.v1.CollectionsResponse;

/**
 * A collection that has keys or settings.
 *
 * @param keptRevisions how many of the latest revisions stay readable, or 0 for all
 * @param writeConcern what every write waits for beside its own concern, or empty
 * @param revision the latest, or 0 without history
 * @param oldestRevision the first that can be read, or 0 without history
 */
public record CollectionInfo(
    String name,
    boolean history,
    long keptRevisions,
    String writeConcern,
    long revision,
    long oldestRevision) {
  static CollectionInfo of(CollectionsResponse.Collection wire) {
    return new CollectionInfo(
        wire.getName(),
        wire.getSettings().getHistory(),
        wire.getSettings().getKeptRevisions(),
        wire.getSettings().getWriteConcern(),
        wire.getRevision(),
        wire.getOldestRevision());
  }
}
