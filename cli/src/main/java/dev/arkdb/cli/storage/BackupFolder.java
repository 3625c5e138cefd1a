package dev.arkdb.cli.storage;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.backup.BackupFile;
import dev.arkdb.daemon.storage.disk.StorageException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Backups in a folder, named by their time. A set deletes only its own, so a new and empty one
 * cannot push out those of the set that it replaces.
 */
record BackupFolder(Shelf shelf) {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final String STALE = "-stale";
  private static final Pattern DATED =
      Pattern.compile("[0-9]{8}T[0-9]{6}Z(?:-([0-9a-f]{16}))?(?:-stale)?\\.ark(?:\\.gz)?");

  /** Twice as long as a scheduled backup may run. */
  private static final Duration ABANDONED_AFTER = Duration.ofHours(24);

  /** How far back, in ordinary backups that are named by their time, positions are compared. */
  private static final int COMPARED = 100;

  /** A name that is free. */
  String nameFor(long setId, boolean stale, Instant now) throws IOException {
    String ending = shelf.ending(ConfigurationCodec.idText(setId), stale ? STALE : "");
    List<String> taken = shelf.names();
    Instant time = now;
    while (taken.contains(TIME.format(time) + ending)) {
      time = time.plusSeconds(1);
    }
    return TIME.format(time) + ending;
  }

  /**
   * The name of the backup that holds most. Positions decide that and not names, since an old state
   * may be backed up late, and a clock may be wrong.
   *
   * @param setId may be null if the folder has backups of one set alone
   */
  String newest(@Nullable String setId) throws IOException {
    // Latest name first. The empty id has those that do not tell their set.
    var sets = new LinkedHashMap<String, List<String>>();
    for (String name : Lists.reverse(shelf.names())) {
      if (name.endsWith(".ark") || name.endsWith(".ark.gz")) {
        sets.computeIfAbsent(setOf(name), id -> new ArrayList<>()).add(name);
      }
    }
    List<String> unreadable = sets.getOrDefault("", List.of());
    sets.remove("");
    if (sets.isEmpty() && !unreadable.isEmpty()) {
      return unreadable.get(0);
    } else if (sets.isEmpty()) {
      throw new CommandFailure(
          "There is no backup at %s. Name one, or the folder that holds them."
              .formatted(shelf.describe("")));
    }
    List<String> own =
        setId == null && sets.size() == 1 ? sets.values().iterator().next() : sets.get(setId);
    if (own == null) {
      throw whichSet(setId, sets);
    }
    var names = new ArrayList<>(own);
    names.addAll(unreadable);
    names.sort(Comparator.reverseOrder());
    return furthest(names);
  }

  /** The kubelet and the operator pass on the start of one line, so the cure comes first. */
  private CommandFailure whichSet(@Nullable String asked, Map<String, List<String>> sets) {
    return new CommandFailure(
        "%s holds %s. Choose with --set ID, or on Kubernetes with spec.restore.setId: %s."
            .formatted(
                shelf.describe(""),
                asked == null ? "backups of " + sets.size() + " sets" : "no backup of set " + asked,
                sets.entrySet().stream()
                    .map(
                        set ->
                            "%s (%s, up to %s)"
                                .formatted(
                                    set.getKey(),
                                    Words.count(set.getValue().size(), "backup"),
                                    set.getValue().get(0).replaceFirst("(?<=[0-9]{6}Z).*", "")))
                    .collect(joining(", "))));
  }

  /**
   * The backup that begins at the latest position. If the newest by name cannot be read, it is
   * chosen all the same and the restore fails, or an older one would be restored in silence.
   */
  private String furthest(List<String> latestFirst) throws IOException {
    String best = latestFirst.get(0);
    Gtid furthest = Gtid.ZERO;
    int dated = 0;
    int compared = 0;
    for (String name : latestFirst) {
      boolean isDated = DATED.matcher(name).matches();
      dated += isDated ? 1 : 0;
      compared += isDated && !name.contains(STALE) ? 1 : 0;
      if (isDated && compared > COMPARED) {
        continue;
      }
      BackupFile.Summary start = startOf(name);
      if (start == null && isDated && dated == 1) {
        return name;
      } else if (start == null) {
        Output.note("Passing over " + shelf.describe(name) + ", which cannot be read.");
      } else if (start.at().isAfter(furthest)) {
        best = name;
        furthest = start.at();
      }
    }
    return best;
  }

  /** The set's id, or empty if neither the name nor the file tells it. */
  private String setOf(String name) throws IOException {
    Matcher dated = DATED.matcher(name);
    if (dated.matches() && dated.group(1) != null) {
      return dated.group(1);
    }
    BackupFile.Summary start = startOf(name);
    return start == null ? "" : ConfigurationCodec.idText(start.setId());
  }

  private BackupFile.@Nullable Summary startOf(String name) throws IOException {
    try (InputStream stored = shelf.open(name);
        InputStream in = BackupInput.unpacked(stored)) {
      return BackupFile.start(in, name);
    } catch (StorageException | ZipException | EOFException | AccessDeniedException e) {
      return null;
    }
  }

  /**
   * Only backups that are dated before the one just made count, or two runs at once could delete
   * each other's. Stale ones and those that someone has renamed neither count nor go.
   */
  void prune(String made, long setId, int keep, Instant now) throws IOException {
    String id = ConfigurationCodec.idText(setId);
    String ending = shelf.ending(id, "");
    int kept = 1;
    for (String name : Lists.reverse(shelf.names())) {
      boolean earlier =
          DATED.matcher(name).matches()
              && name.substring(name.indexOf('Z') + 1).equals(ending)
              && name.compareTo(made) < 0;
      if (earlier && setOf(name).equals(id) && ++kept > keep) {
        shelf.delete(name);
        Output.note("Deleted " + shelf.describe(name) + ", to keep " + keep + ".");
      }
    }
    String cutoff = TIME.format(now.minus(ABANDONED_AFTER));
    try {
      shelf.dropUnfinished(DATED.asMatchPredicate().and(name -> name.compareTo(cutoff) < 0));
    } catch (CommandFailure e) {
      Output.note("Unfinished uploads were left. " + e.getMessage());
    }
  }
}
