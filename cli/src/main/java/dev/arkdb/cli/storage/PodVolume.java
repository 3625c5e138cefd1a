package dev.arkdb.cli.storage;

import static java.util.Objects.requireNonNull;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.s3.S3Url;
import dev.arkdb.daemon.storage.Offline;
import dev.arkdb.daemon.storage.disk.OwnerOnly;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Map;

/**
 * What must be done to a pod's data before its member serves: an order of the operator, and the
 * restore of a backup. Operators of other releases write both, so their forms cannot change.
 */
public final class PodVolume {
  private static final String SET_ASIDE = "set-aside-";
  private static final String OF_SET = " --set=";
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);

  private final Path data;
  private final Path volume;

  /** The member's directory lies in the volume's root. */
  public PodVolume(Path data) {
    this.data = data;
    this.volume = requireNonNull(data.toAbsolutePath().getParent());
  }

  /**
   * Carries out the order in this file, if there is one that is new, and then fills an empty
   * directory from the backup that {@code ARK_RESTORE} names.
   */
  public void prepare(Path order, Map<String, String> environment) throws IOException {
    if (Files.isRegularFile(order)) {
      carryOutOnce(Files.readString(order));
    }
    closeWhatWasSetAside();
    String backup = environment.getOrDefault("ARK_RESTORE", "");
    if (!backup.isEmpty() && !Files.exists(data.resolve("data"))) {
      restore(backup, raise(environment.getOrDefault("ARK_RAISE_REVISION", "")));
    }
  }

  /** No member opens these again, so nothing else would take away other users' rights to them. */
  private void closeWhatWasSetAside() throws IOException {
    try (DirectoryStream<Path> all = Files.newDirectoryStream(volume, SET_ASIDE + "*")) {
      for (Path directory : all) {
        try {
          OwnerOnly.restrict(directory);
        } catch (AccessDeniedException ofAnotherUserId) {
          // It is closed already, and must not keep the member from starting.
        }
      }
    }
  }

  /** An order is {@code set-aside TOKEN} or {@code recover TOKEN SET_ID [RAISE]}. */
  private void carryOutOnce(String order) throws IOException {
    Path last = volume.resolve("last-order");
    if (Files.exists(last) && Files.readString(last).equals(order)) {
      return;
    }
    // Noted first, or a restart would set aside the new data too. If the order then fails, the
    // operator gives another.
    sync(Files.writeString(last, order));
    sync(volume);
    if (!Files.isDirectory(data)) {
      return;
    }
    String[] words = (order.strip() + "   ").split(" ", -1);
    switch (words[0]) {
      case "set-aside" -> {
        Path aside = Files.move(data, volume.resolve(SET_ASIDE + TIME.format(Instant.now())));
        sync(volume);
        Output.note("Starting empty. The old files are in " + aside + ".");
      }
      case "recover" ->
          Output.note(
              RecoverCommand.text(data, RecoverCommand.recover(data, words[2], raise(words[3]))));
      default ->
          throw new CommandFailure(
              "This image does not know the order %s. Raise spec.image to the operator's version."
                  .formatted(Words.quoted(words[0])));
    }
  }

  /**
   * The set's id comes with the place, so that an image that knows no ids fails and does not guess.
   */
  private void restore(String placeAndSet, long raise) throws IOException {
    int flag = placeAndSet.lastIndexOf(OF_SET);
    String place = flag < 0 ? placeAndSet : placeAndSet.substring(0, flag);
    if (!S3Url.isMeant(place) && !Files.exists(Path.of(place))) {
      throw new CommandFailure("There is no backup at " + place + ". Correct spec.restore.");
    }
    BackupInput.read(
        place,
        flag < 0 ? null : placeAndSet.substring(flag + OF_SET.length()),
        (in, name) ->
            Output.note(
                "Restored " + Summaries.text(Offline.restore(in, name, data, raise)) + "."));
  }

  private static long raise(String text) {
    return text.isEmpty() ? 0 : RaiseOption.checked(Long.parseLong(text));
  }

  private static void sync(Path path) throws IOException {
    try (FileChannel channel = FileChannel.open(path)) {
      channel.force(true);
    }
  }
}
