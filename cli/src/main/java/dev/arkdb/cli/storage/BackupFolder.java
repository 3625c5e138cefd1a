package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Output;
import dev.arkdb.cli.s3.ObjectStore;
import dev.arkdb.cli.s3.S3Url;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Backups in a folder of object storage, named by their time and their set's id. A set deletes only
 * its own, so a new and empty one cannot push out those of the set that it replaces.
 */
record BackupFolder(ObjectStore store, S3Url folder) {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final Pattern NAME = Pattern.compile("[0-9]{8}T[0-9]{6}Z-[0-9a-f]+\\.ark\\.gz");

  /** Twice as long as a scheduled backup may run. */
  private static final Duration ABANDONED_AFTER = Duration.ofHours(24);

  S3Url nameFor(long setId, Instant now) {
    return folder.child(TIME.format(now) + suffix(setId));
  }

  private static String suffix(long setId) {
    return "-" + ConfigurationCodec.idText(setId) + ".ark.gz";
  }

  Optional<S3Url> newest() {
    return store.list(folder, NAME.asMatchPredicate()).stream().reduce((earlier, later) -> later);
  }

  /** The backup that was just made always stays, even if a wrong clock has dated others later. */
  void prune(S3Url made, long setId, int keep, Instant now) {
    List<S3Url> others =
        store.list(
            folder,
            NAME.asMatchPredicate()
                .and(name -> name.endsWith(suffix(setId)) && !name.equals(made.name())));
    for (S3Url old : others.subList(0, Math.max(0, others.size() - keep + 1))) {
      store.delete(old);
      Output.note("Deleted " + old + ", to keep " + keep + ".");
    }
    String cutoff = TIME.format(now.minus(ABANDONED_AFTER));
    try {
      store.dropUploads(folder, NAME.asMatchPredicate().and(name -> name.compareTo(cutoff) < 0));
    } catch (CommandFailure e) {
      Output.note("Unfinished uploads were left. " + e.getMessage());
    }
  }
}
