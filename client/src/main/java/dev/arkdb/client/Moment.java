package dev.arkdb.client;

import dev.arkdb.client.routing.Affinity;
import dev.arkdb.client.routing.Router;

/**
 * The state that the first page of a range showed, and where the later pages find it.
 *
 * @param revision 0 unless the collection has history
 * @param snapshot 0 if no member holds one
 * @param held the range that the snapshot was taken of
 */
record Moment(
    Router client,
    String collection,
    Position position,
    long revision,
    Affinity member,
    long snapshot,
    Range held) {
  Moment heldBy(Affinity other, long id, Range keys) {
    return new Moment(client, collection, position, revision, other, id, keys.afresh());
  }
}
