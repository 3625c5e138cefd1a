package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.daemon.storage.StorageException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;

/** A command that ends on a fault of storage with its message, and with exit code 5 for damage. */
abstract class StorageCommand implements Callable<Integer> {
  static final String STANDARD_STREAM = "-";

  abstract void run() throws IOException;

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

  static InputStream openBackup(String file) throws IOException {
    if (file.equals(STANDARD_STREAM)) {
      return System.in;
    }
    if (Files.isDirectory(Path.of(file))) {
      throw new CommandFailure(
          file + " is a directory. Name a backup file; a member's directory goes after --dir.");
    }
    return new BufferedInputStream(Files.newInputStream(Path.of(file)));
  }

  static String nameOf(String file) {
    return file.equals(STANDARD_STREAM) ? "Standard input" : file;
  }
}
