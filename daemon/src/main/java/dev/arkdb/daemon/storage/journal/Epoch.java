package dev.arkdb.daemon.storage.journal;

/**
 * Names a checkpoint, and the journal that follows it.
 *
 * @param salt drawn afresh whenever the directory is opened or replaced. Without it, a record that
 *     one crash left behind could pass for a live one after the next.
 */
public record Epoch(long salt, long generation) {
  public Epoch next() {
    return new Epoch(salt, generation + 1);
  }
}
