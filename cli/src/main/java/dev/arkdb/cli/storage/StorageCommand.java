package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.daemon.storage.disk.StorageException;
import java.io.IOException;
import java.util.concurrent.Callable;

/** A command that ends on a fault of storage with its message, and with exit code 5 for damage. */
public abstract class StorageCommand implements Callable<Integer> {
  static final String STANDARD_STREAM = "-";

  protected abstract void run() throws IOException;

  @Override
  public final Integer call() throws IOException {
    try {
      run();
      return 0;
    } catch (StorageException e) {
      boolean damaged = e.kind() == StorageException.Kind.DAMAGED;
      throw new CommandFailure(
          damaged ? CommandFailure.DAMAGED_DATA : CommandFailure.FAILED,
          String.valueOf(e.getMessage()));
    }
  }
}
