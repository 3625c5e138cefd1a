package dev.arkdb.daemon.data.rights;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What a call asks of its caller. */
public interface Need {
  /** Not even that the set knows who calls. */
  Need NOTHING = access -> null;

  /** That the set knows who calls. */
  Need KNOWN = access -> null;

  Need ADMINISTRATOR = access -> access.isAdministrator() ? null : "the role admin";
  Need ANY_RIGHT =
      access -> access.hasAnyRight(StoredKeys.USERS) ? null : "a right to some collection";

  /** What the caller lacks, in words that can follow "This needs", or null. */
  @Nullable String lackedBy(Access access);

  /** An empty range has no key to protect, but its answer still tells of the collection. */
  static Need of(Right right, Span keys) {
    if (keys.isEmpty()) {
      return anyRightIn(StoredKeys.collection(keys.from()));
    }
    return access -> access.may(right, keys) ? null : words(right, keys);
  }

  static Need anyRightIn(Bytes collection) {
    return access ->
        access.hasAnyRight(StoredKeys.keysOf(collection))
            ? null
            : "a right to " + collection.quoted();
  }

  static Need all(List<Need> needs) {
    return access ->
        needs.stream()
            .map(need -> need.lackedBy(access))
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
  }

  static String words(Right right, Span keys) {
    return "the right \"" + right.word() + "\" for " + StoredKeys.describe(keys);
  }
}
