package dev.arkdb.client;

import dev.arkdb.client.routing.Preference;
import java.util.Map;

/**
 * Which member should serve watches, and reads that are not linearizable. It is a preference: when
 * no such member can serve, the nearest other does.
 */
public final class ReadFrom {
  /** The default. */
  public static final ReadFrom PRIMARY = new ReadFrom(Preference.PRIMARY);

  /** The member with the shortest round trip. */
  public static final ReadFrom NEAREST = new ReadFrom(new Preference(false, Map.of()));

  final Preference preference;

  private ReadFrom(Preference preference) {
    this.preference = preference;
  }

  /** The nearest member whose tag has this value. */
  public static ReadFrom tag(String tag, String value) {
    return new ReadFrom(new Preference(false, Map.of(tag, value)));
  }
}
