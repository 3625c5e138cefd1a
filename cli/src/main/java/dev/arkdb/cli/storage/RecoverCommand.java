package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Words;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.storage.Offline;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "recover",
    description =
        "After a majority is lost for good, take a stopped survivor out of its set, to found a new"
            + " set on it. Writes that it lacks are lost.",
    footer = {"  ark recover --dir data", "  ark recover --dir data --confirm 5f0c3a9e71d2b846"})
public final class RecoverCommand extends StorageCommand {
  @Option(
      names = "--dir",
      paramLabel = "DIR",
      required = true,
      description = "The survivor's directory.")
  private Path directory;

  @Option(
      names = "--confirm",
      paramLabel = "SET_ID",
      description = "The id of the set to give up. Without it, shows what the survivor holds.")
  private @Nullable String confirmed;

  @Mixin private RaiseOption raise;
  @Mixin private FormatOption format;

  @Override
  protected void run() {
    Offline.Summary member = recover(directory, confirmed, raise.by());
    format.print(Summaries.json(member), text(directory, member) + "\n" + Summaries.HOW_TO_FOUND);
  }

  static Offline.Summary recover(Path directory, @Nullable String confirmed, long raise) {
    return Offline.recover(
        directory, raise, member -> requireConfirmation(directory, confirmed, member));
  }

  static String text(Path directory, Offline.Summary member) {
    return "%s has left its set, with %s as of %s."
        .formatted(directory, Words.count(member.keys(), "key"), member.last());
  }

  /** One that is in no set has nothing to give up, so a script may run the command again. */
  private static void requireConfirmation(
      Path directory, @Nullable String confirmed, Offline.Summary member) {
    String setId = ConfigurationCodec.idText(member.setId());
    if (setId.isEmpty() || setId.equals(confirmed)) {
      return;
    }
    String holds = "Nothing changed. " + directory + " holds " + Summaries.text(member) + ".";
    throw new CommandFailure(
        confirmed != null
            ? holds + " That is not the set " + Words.quoted(confirmed) + " that you confirmed."
            : holds
                + " Choose the survivor whose log ends latest, and be sure that no majority of the"
                + " old set can return. Then add --confirm "
                + setId
                + ".");
  }
}
