package dev.arkdb.daemon.data.rows;

/** The bounds of the data model. docs/using/concepts.md states each. */
public final class Limits {
  /** Of an entry. It holds the largest value twice, for a history, and fits a gRPC message. */
  public static final int ENTRY_WEIGHT = (3 << 20) + (384 << 10);

  /** A raised revision stays far from overflow. */
  public static final long HIGHEST_RAISE = 1L << 62;

  /** What the scans and comparisons of one write may look at, on the protocol's thread. */
  public static final int ROWS_READ = 10_000;

  public static final int BYTES_READ = 16 << 20;

  /** Of one page of any read. */
  public static final int PAGE_ITEMS = 1_000;

  public static final int PAGE_BYTES = 1 << 20;

  /** A range delete up to this size is logged key by key. */
  public static final int LISTED_DELETES = 1_000;

  public static final int LISTED_DELETE_BYTES = 4 << 20;

  public static final int LEASES = 100_000;
  public static final long SHORTEST_TTL_MILLIS = 1_000;
  public static final long LONGEST_TTL_MILLIS = 3_650 * 86_400_000L;

  /** A chore adds nothing more to an entry of this weight. */
  public static final int CHORE_BYTES = 512 << 10;

  /** The end of a lease up to this size is logged key by key, in one entry. */
  public static final int KEY_BYTES_OF_LEASE = 512 << 10;

  public static final int VALUE_BYTES_OF_LEASE = 16 << 20;

  /** The collections that have settings. The primary keeps them all in memory. */
  public static final int SETTINGS = 1_000;

  /** Of users, and of roles. Every member keeps them all in memory. */
  public static final int USERS = 10_000;

  public static final int BYTES_OF_USER_OR_ROLE = 512 << 10;
  public static final int BYTES_OF_RIGHTS = 16 << 20;

  private Limits() {}
}
