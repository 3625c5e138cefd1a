package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.FileIdentity;
import dev.arkdb.daemon.storage.disk.FirstFault;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.disk.Worker;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * The file by which a directory knows that it is a copy, or has had one put over it (R1).
 *
 * <p>The file holds its own {@link FileIdentity}, which no copy has. Copying over a file keeps
 * that, so its name is the number of a change that is durable, and follows the journal. An older
 * copy then either leaves a mark that is ahead of the journal, or brings one that is a new file.
 */
final class Mark {
  /** What the mark says of a directory, from best to worst. */
  enum Finding {
    ORIGINAL,
    /** It is the original after a reboot, or else on a snapshot of the whole disk. */
    REMOUNTED,
    COPY
  }

  private static final String PREFIX = "mark-";
  private static final Pattern NAME = Pattern.compile(PREFIX + "\\d{1,18}");

  private final Disk disk;
  private final Function<String, FileIdentity> identities;
  private final AtomicBoolean moving = new AtomicBoolean();
  private volatile long number;

  Mark(Platform platform) {
    disk = platform.disk();
    identities = platform.identities();
  }

  static boolean isNamed(String name) {
    return NAME.matcher(name).matches();
  }

  private List<String> names() {
    return disk.list().stream().filter(Mark::isNamed).toList();
  }

  /** Judges a directory whose journals end with this change. */
  Finding read(long changes) {
    // A power cut between renames may leave the file under several names.
    List<String> names = names();
    Finding finding = names.isEmpty() ? Finding.COPY : Finding.ORIGINAL;
    for (String name : names) {
      number = Long.parseLong(name.substring(PREFIX.length()));
      finding = Collections.max(List.of(finding, number > changes ? Finding.COPY : read(name)));
    }
    if (finding != Finding.COPY) {
      names.subList(0, names.size() - 1).forEach(disk::delete);
    }
    return finding;
  }

  private Finding read(String name) {
    FileIdentity now = identities.apply(name);
    try (Disk.File file = disk.open(name)) {
      FileHeader.Fields fields = FileHeader.MARK.read(file);
      var then = new FileIdentity(fields.get(0), fields.get(1), fields.get(2));
      if (!then.isSameFile(now)) {
        return Finding.COPY;
      } else if (then.equals(now)) {
        return Finding.ORIGINAL;
      }
      write(file, now);
      return Finding.REMOUNTED;
    } catch (StorageException e) {
      if (e.kind() != StorageException.Kind.DAMAGED) {
        throw e;
      }
      return Finding.COPY;
    }
  }

  /** Makes the directory an original. Any doubt about it must be durable first. */
  void renew() {
    names().forEach(disk::delete);
    number = 0;
    try (Disk.File file = disk.open(PREFIX + number)) {
      write(file, identities.apply(PREFIX + number));
    }
    disk.sync();
  }

  private static void write(Disk.File file, FileIdentity identity) {
    file.write(0, FileHeader.MARK.encode(identity.inode(), identity.born(), identity.mount()));
    file.sync();
  }

  /** Has the worker move the mark up. No sync is needed, since a lower mark is as true. */
  void follow(long durable, Worker worker, FirstFault fault) {
    if (durable > number && moving.compareAndSet(false, true)) {
      worker.submit(
          () -> {
            fault.inBackground(() -> StorageException.findsRoom(() -> moveTo(durable)));
            moving.set(false);
          });
    }
  }

  private void moveTo(long durable) {
    disk.rename(PREFIX + number, PREFIX + durable);
    number = durable;
  }
}
