package dev.arkdb.daemon.data.rights;

import java.util.Locale;

/**
 * What a role can allow. A role's row holds the first letter of each, so no two may begin alike.
 */
public enum Right {
  READ,
  WRITE,
  DROP,
  COMPACT,
  SETTINGS,
  LEASES;

  /** The word for it on the command line. */
  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  String letter() {
    return word().substring(0, 1);
  }
}
