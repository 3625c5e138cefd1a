package dev.arkdb.daemon.log;

/** What is known of confirmed writes after a set has gone back in time, from best to worst. */
public enum Loss {
  NONE,
  POSSIBLE,
  CERTAIN;

  public Loss or(Loss other) {
    return compareTo(other) >= 0 ? this : other;
  }
}
