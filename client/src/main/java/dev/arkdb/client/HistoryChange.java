package dev.arkdb.client;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.ChangesResponse;
import java.util.Optional;

/**
 * What a revision of a collection with history did to one key.
 *
 * @param item empty if the key was deleted
 * @param previous empty if the key did not exist
 */
public record HistoryChange(
    long revision, Version version, ByteString key, Optional<Item> item, Optional<Item> previous) {
  static HistoryChange of(ChangesResponse.Change change) {
    return new HistoryChange(
        change.getRevision(),
        Version.of(change.getVersion()),
        change.getKey(),
        change.hasItem() ? Optional.of(Item.of(change.getItem())) : Optional.empty(),
        change.hasPrevious() ? Optional.of(Item.of(change.getPrevious())) : Optional.empty());
  }
}
