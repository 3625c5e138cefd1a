package dev.arkdb.daemon.data.rows;

/**
 * How much a primary does in one entry before it leaves the rest to later ones. The simulator makes
 * these small, so that a few keys take the paths that are there for many.
 *
 * @param keysOfLease a lease with more ends by a {@link PendingDeletion}
 * @param rowsRead what the ranges of one write may look at, on the protocol's thread
 * @param choreRows what one chore looks at
 * @param pendingDeletions with so many, a write that needs another has to wait
 */
public record StepSizes(int keysOfLease, int rowsRead, int choreRows, int pendingDeletions) {
  public static final StepSizes USUAL = new StepSizes(4_000, Limits.ROWS_READ, 2_000, 128);
}
