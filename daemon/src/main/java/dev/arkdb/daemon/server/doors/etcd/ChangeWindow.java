package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.ChangesRequest;
import dev.arkdb.api.v1.ChangesResponse;
import dev.arkdb.api.v1.ReadConcern;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.etcd.wire.Event;
import dev.arkdb.etcd.wire.KeyValue;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Every change of some keys in a stretch of revisions, each revision whole. */
final class ChangeWindow {
  /** The objects around a change. */
  private static final int OVERHEAD = 500;

  /** One change, as etcd's event with the previous value and without it. */
  record Occurrence(long revision, Bytes key, Event event, Event withPrevious, int weight) {
    static Occurrence of(ChangesResponse.Change change) {
      Event.Builder event =
          change.hasItem()
              ? Event.newBuilder().setKv(EtcdKeys.keyValue(change.getItem()))
              : Event.newBuilder()
                  .setType(Event.EventType.DELETE)
                  .setKv(
                      KeyValue.newBuilder()
                          .setKey(change.getKey())
                          .setModRevision(change.getRevision()));
      Event plain = event.build();
      // A key that one write has deleted and put is new, and etcd shows nothing before it.
      boolean replaces =
          change.hasPrevious() && change.getItem().getCreated() != change.getRevision();
      Event full =
          replaces ? event.setPrevKv(EtcdKeys.keyValue(change.getPrevious())).build() : plain;
      return new Occurrence(
          change.getRevision(),
          EtcdKeys.stored(change.getKey()),
          plain,
          full,
          OVERHEAD + change.getSerializedSize());
    }
  }

  private final List<Occurrence> changes = new ArrayList<>();
  private long first;
  private long end;
  private long weight;

  /** An empty one, at the revision that it is to begin with. */
  ChangeWindow(long first) {
    this.first = first;
    end = first;
  }

  /** Reads the page at a revision, or within it from a key on. */
  static CompletableFuture<ChangesResponse> read(
      NativeCalls calls, Span keys, long revision, ByteString start) {
    var request =
        ChangesRequest.newBuilder()
            .setCollection(EtcdKeys.COLLECTION)
            .setRange(EtcdKeys.range(keys))
            .setRevision(revision)
            .setStart(start)
            .setReadConcern(ReadConcern.MAJORITY)
            .setTakesCompacted(true);
    return calls.call(Call.newBuilder().setChanges(request)).thenApply(Answer::getChanges);
  }

  /** Whether a page ends inside the revision that it was read at. */
  static boolean endsWithin(long revision, ChangesResponse page) {
    return page.getNextRevision() == revision && !page.getNextKey().isEmpty();
  }

  long first() {
    return first;
  }

  /** The revision after its last. */
  long end() {
    return end;
  }

  boolean covers(long revision) {
    return revision >= first && revision < end;
  }

  /** Adds the whole revisions of the page that was read at its end, and returns their changes. */
  List<Occurrence> add(ChangesResponse page) {
    end = page.getNextRevision();
    List<Occurrence> added =
        page.getChangesList().stream()
            .filter(change -> change.getRevision() < end)
            .map(Occurrence::of)
            .toList();
    changes.addAll(added);
    added.forEach(change -> weight += change.weight());
    return added;
  }

  /** Drops the oldest revisions, down to half of this weight, once it has more. */
  void trim(long most) {
    if (weight <= most) {
      return;
    }
    int dropped = 0;
    while (dropped < changes.size()
        && (weight > most / 2 || changes.get(dropped).revision() < first)) {
      first = changes.get(dropped).revision() + 1;
      weight -= changes.get(dropped++).weight();
    }
    changes.subList(0, dropped).clear();
  }

  /** The changes from this revision on. */
  List<Occurrence> from(long revision) {
    int low = 0;
    for (int high = changes.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (changes.get(middle).revision() < revision) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return changes.subList(low, changes.size());
  }
}
