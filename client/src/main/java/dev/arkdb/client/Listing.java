package dev.arkdb.client;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.CollectionsRequest;
import dev.arkdb.api.v1.CollectionsResponse;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.LeasesRequest;
import dev.arkdb.api.v1.LeasesResponse;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.client.routing.Affinity;
import dev.arkdb.client.routing.Router;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Lists a set's collections or leases as of one moment. A list of one page needs no snapshot. */
final class Listing {
  private static final int TRIES = 3;

  /**
   * For the scans that read nothing, since each must name a collection. With this one they need no
   * right.
   */
  private static final String ANY = "ark";

  private final Router router;
  private final Options options;
  private final Affinity member = new Affinity();

  /** Of the collections that the caller may read only in part. */
  private final Map<String, List<KeyRange>> readable = new HashMap<>();

  private long snapshot;

  private Listing(Router router, Options options) {
    this.router = router;
    this.options = options;
  }

  static List<CollectionInfo> collections(Router router, Options options) {
    return read(router, options, listing -> listing.collections(false));
  }

  static Map<CollectionInfo, Size> sizes(Router router, Options options) {
    return read(
        router,
        options,
        listing -> {
          var sizes = new LinkedHashMap<CollectionInfo, Size>();
          listing.collections(true).forEach(each -> sizes.put(each, listing.size(each.name())));
          return sizes;
        });
  }

  static List<LeaseInfo> leases(Router router, Options options) {
    return read(router, options, listing -> listing.leases(false));
  }

  static Optional<LeaseInfo> lease(Router router, Options options, long id) {
    return read(router, options, listing -> listing.lease(id, false));
  }

  /** The caller has seen nothing yet, so a lost snapshot only means beginning again. */
  private static <T> T read(Router router, Options options, Function<Listing, T> work) {
    for (int attempt = 1; ; attempt++) {
      var listing = new Listing(router, options);
      try {
        return work.apply(listing);
      } catch (NotAppliedException e) {
        if (e.code() != Failure.Code.TRIMMED || attempt == TRIES) {
          throw e;
        }
      } finally {
        listing.calls(ANY).release(listing.snapshot, listing.member);
      }
    }
  }

  private List<CollectionInfo> collections(boolean hold) {
    if (options.after != null) {
      // A request for the list cannot wait for a write, but a scan at the same member can.
      scan(ANY, Range.ALL.before("").toRequest());
    }
    var all = new ArrayList<CollectionInfo>();
    var request =
        CollectionsRequest.newBuilder()
            .setReadConcern(options.readConcern.toMessage())
            .setHold(hold);
    do {
      CollectionsResponse page = ask(Call.newBuilder().setCollections(request)).getCollections();
      if (!hold && !page.getNext().isEmpty()) {
        return collections(true);
      }
      keep(page.getSnapshot(), hold);
      for (CollectionsResponse.Collection each : page.getCollectionsList()) {
        all.add(CollectionInfo.of(each));
        if (each.getRestricted()) {
          readable.put(each.getName(), each.getReadableList());
        }
      }
      request.setStart(page.getNext()).setSnapshot(snapshot);
    } while (!request.getStart().isEmpty());
    return all;
  }

  private List<LeaseInfo> leases(boolean hold) {
    var all = new ArrayList<LeaseInfo>();
    var request = LeasesRequest.newBuilder().setHold(hold);
    do {
      LeasesResponse page = ask(Call.newBuilder().setLeases(request)).getLeases();
      if (!hold && page.getNext() != 0) {
        return leases(true);
      }
      keep(page.getSnapshot(), hold);
      page.getLeasesList().forEach(lease -> all.add(LeaseInfo.of(lease)));
      request.setStart(page.getNext()).setSnapshot(snapshot);
    } while (request.getStart() != 0);
    return all;
  }

  private Optional<LeaseInfo> lease(long id, boolean hold) {
    var whole = LeasesResponse.Lease.newBuilder();
    var request = LeasesRequest.newBuilder().setLease(id).setHold(hold);
    do {
      LeasesResponse page = ask(Call.newBuilder().setLeases(request)).getLeases();
      if (!hold && !page.getNextKey().isEmpty()) {
        return lease(id, true);
      }
      snapshot = page.getSnapshot();
      page.getLeasesList().forEach(whole::mergeFrom);
      request.setStartKey(page.getNextKey()).setSnapshot(snapshot);
    } while (!request.getStartKey().isEmpty());
    return whole.getId() == 0 ? Optional.empty() : Optional.of(LeaseInfo.of(whole.build()));
  }

  /** A member of feature level 3 ignores {@code hold}, so its pages would be of several moments. */
  private void keep(long given, boolean asked) {
    snapshot = given;
    if (asked && given == 0) {
      throw new NotAppliedException(
          Failure.Code.REFUSED,
          "The member runs a release that cannot read this way. Upgrade the set.");
    }
  }

  private Size size(String collection) {
    var total = new Size(0, 0);
    for (KeyRange keys :
        readable.getOrDefault(collection, List.of(KeyRange.getDefaultInstance()))) {
      ScanRequest.Builder request =
          Range.of(keys).toRequest().setCountOnly(true).setSnapshot(snapshot);
      ScanResponse page;
      do {
        page = scan(collection, request);
        total = new Size(total.keys() + page.getCount(), total.bytes() + page.getBytes());
        request.setStart(page.getNext());
      } while (page.hasNext());
    }
    return total;
  }

  private ScanResponse scan(String collection, ScanRequest.Builder request) {
    return Futures.await(calls(collection).scan(request, member), false);
  }

  private AsyncCollection calls(String collection) {
    return new AsyncCollection(router, collection, options, true);
  }

  private Answer ask(Call.Builder call) {
    return Futures.await(router.submit(call::build, options.settings.with(member), true), false);
  }
}
