package dev.arkdb.cli.storage;

import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Words;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.storage.Offline;
import dev.arkdb.daemon.storage.backup.BackupFile;

/** What a backup or a directory holds, for people and for scripts. */
final class Summaries {
  static final String HOW_TO_FOUND =
      "Start \"ark serve\" on this directory, and the other members on empty ones. Then found the"
          + " new set with \"ark init\".";

  private Summaries() {}

  static String text(BackupFile.Summary backup) {
    return "set %s as of %s (%s)"
        .formatted(
            ConfigurationCodec.idText(backup.setId()),
            backup.at(),
            Words.count(backup.bytes(), "byte"));
  }

  static Json.Fields json(BackupFile.Summary backup) {
    return Json.of("setId", ConfigurationCodec.idText(backup.setId()))
        .and("gtid", backup.at())
        .and("bytes", backup.bytes());
  }

  static String text(Offline.Summary member) {
    return "%s of %s, with a log that ends at %s and is committed up to %s"
        .formatted(
            Words.count(member.keys(), "key"),
            member.setId() == 0 ? "no set" : "set " + ConfigurationCodec.idText(member.setId()),
            member.last(),
            member.commit());
  }

  static Json.Fields json(Offline.Summary member) {
    return Json.of("setId", ConfigurationCodec.idText(member.setId()))
        .and("storageId", ConfigurationCodec.idText(member.storageId()))
        .and("lastGtid", member.last())
        .and("commitGtid", member.commit())
        .and("keys", member.keys());
  }
}
