package dev.arkdb.daemon.data.rights;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** A role: ranges of keys, each with its rights. It never changes, so any thread may read it. */
public final class UserRole {
  public static final String ADMIN = "admin";

  /** etcd's name for admin. Its tools also store a role of this name, whose grants mean nothing. */
  public static final String ROOT = "root";

  private static final Comparator<Span> IN_ORDER = Comparator.comparing(Span::from);

  /** Those of certificates. Users can have them too. */
  public static final Map<String, UserRole> BUILT_IN =
      Map.of(
          ADMIN,
          everywhere(EnumSet.allOf(Right.class)),
          ROOT,
          everywhere(EnumSet.allOf(Right.class)),
          "read-write",
          everywhere(EnumSet.complementOf(EnumSet.of(Right.SETTINGS))),
          "read-only",
          everywhere(EnumSet.of(Right.READ)));

  /** Rights to a range. No two of a role have the same range. */
  public record Grant(Span keys, Set<Right> rights) {}

  private final List<Grant> grants;

  /** For each right, its ranges in order, with those that touch joined. */
  private final Map<Right, List<Span>> joined = new EnumMap<>(Right.class);

  UserRole(List<Grant> grants) {
    this.grants = grants.stream().sorted(Comparator.comparing(Grant::keys, IN_ORDER)).toList();
    for (Grant grant : this.grants) {
      grant
          .rights()
          .forEach(
              right -> join(joined.computeIfAbsent(right, key -> new ArrayList<>()), grant.keys()));
    }
  }

  private static UserRole everywhere(Set<Right> rights) {
    return new UserRole(List.of(new Grant(StoredKeys.USERS, rights)));
  }

  /** Adds a range that begins no earlier than any in the list. */
  static void join(List<Span> ranges, Span next) {
    int last = ranges.size() - 1;
    if (last < 0 || ranges.get(last).to().compareTo(next.from()) < 0) {
      ranges.add(next);
    } else if (ranges.get(last).to().compareTo(next.to()) < 0) {
      ranges.set(last, new Span(ranges.get(last).from(), next.to()));
    }
  }

  public static UserRole decode(Bytes value) {
    List<Bytes> parts = Packed.split(value);
    var grants = new ArrayList<Grant>();
    for (int at = 0; at < parts.size(); at += 3) {
      String letters = parts.get(at + 2).toString();
      Set<Right> rights = EnumSet.allOf(Right.class);
      rights.removeIf(right -> !letters.contains(right.letter()));
      grants.add(new Grant(new Span(parts.get(at), parts.get(at + 1)), rights));
    }
    return new UserRole(grants);
  }

  Bytes encode() {
    var parts = new ArrayList<Bytes>();
    for (Grant grant : grants) {
      String letters =
          grant.rights().stream().sorted().map(Right::letter).collect(Collectors.joining());
      parts.addAll(List.of(grant.keys().from(), grant.keys().to(), Bytes.utf8(letters)));
    }
    return Packed.join(parts);
  }

  public List<Grant> grants() {
    return grants;
  }

  /** The ranges with this right, from the first that ends above the key. */
  List<Span> rangesFrom(Right right, Bytes key) {
    List<Span> ranges = joined.getOrDefault(right, List.of());
    int found = Collections.binarySearch(ranges, new Span(key, key), IN_ORDER);
    int first = found >= 0 ? found : -found - 1;
    boolean inside = found < 0 && first > 0 && ranges.get(first - 1).contains(key);
    return ranges.subList(inside ? first - 1 : first, ranges.size());
  }
}
