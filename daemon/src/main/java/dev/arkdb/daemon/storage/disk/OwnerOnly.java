package dev.arkdb.daemon.storage.disk;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.attribute.PosixFilePermission.OTHERS_READ;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a member's files from other users. It changes modes alone, and replaces no file. */
public final class OwnerOnly {
  private static final Set<PosixFilePermission> OWNERS =
      PosixFilePermissions.fromString("rwx------");

  static final FileAttribute<?> DIRECTORY = PosixFilePermissions.asFileAttribute(OWNERS);
  static final FileAttribute<?> FILE =
      PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"));

  private static final Logger LOG = LoggerFactory.getLogger(OwnerOnly.class);
  private static final int STICKY = 01000;

  /** What releases have made with the user's default modes. */
  private static final Pattern NAME =
      Pattern.compile(
          "(lock|data|redo|damaged|native|rollback|journal|oplog|collections)"
              + "(-[-0-9a-f]+)?(\\.new)?");

  private OwnerOnly() {}

  /**
   * Closes what Ark has put in a member's directory. The directory itself stays open if others
   * share it, as they do /tmp. What belongs to another user id, as a volume may, stays as it is.
   */
  public static void restrict(Path directory) throws IOException {
    boolean shared = ((int) Files.getAttribute(directory, "unix:mode") & STICKY) != 0;
    boolean closed = true;
    for (Path entry : list(directory)) {
      if (NAME.matcher(String.valueOf(entry.getFileName())).matches()) {
        closed &= restrictAll(entry);
      } else {
        shared |= isOpen(entry);
      }
    }
    if (!shared) {
      takeAway(directory.toRealPath());
    }
    if (!closed && isOpen(directory.toRealPath())) {
      LOG.warn(
          "Every user can read files in {}, and this one cannot change their modes. As their"
              + " owner, run: chmod -R o= {}",
          directory,
          directory);
    }
  }

  /** Returns whether others are kept out. */
  private static boolean restrictAll(Path path) throws IOException {
    takeAway(path);
    if (Files.isDirectory(path, NOFOLLOW_LINKS)) {
      for (Path entry : list(path)) {
        restrictAll(entry);
      }
    }
    return !isOpen(path);
  }

  private static void takeAway(Path path) {
    try {
      var found = Files.readAttributes(path, PosixFileAttributes.class, NOFOLLOW_LINKS);
      Set<PosixFilePermission> modes = found.permissions();
      if (!found.isSymbolicLink() && modes.retainAll(OWNERS)) {
        Files.setPosixFilePermissions(path, modes);
      }
    } catch (IOException e) {
      LOG.debug("The mode of {} stays.", path, e);
    }
  }

  /** A running member deletes files at any time, so these two allow for that. */
  private static boolean isOpen(Path path) throws IOException {
    try {
      return !Files.isSymbolicLink(path)
          && Files.getPosixFilePermissions(path).contains(OTHERS_READ);
    } catch (NoSuchFileException gone) {
      return false;
    }
  }

  private static List<Path> list(Path directory) throws IOException {
    try (Stream<Path> entries = Files.list(directory)) {
      return entries.toList();
    } catch (NoSuchFileException gone) {
      return List.of();
    }
  }
}
