package dev.arkdb.daemon.log;

/**
 * What a row carries beside its value and version. A field that does not apply is 0, and all but
 * the lease apply only in a collection with history.
 *
 * @param created the revision since which the key has existed
 * @param revision the revision that last set it
 * @param writes how often it has been set since it was created
 */
public record Stamp(long lease, long created, long revision, long writes) {
  public static final Stamp NONE = new Stamp(0, 0, 0, 0);

  public boolean isNone() {
    return (lease | created | revision | writes) == 0;
  }
}
