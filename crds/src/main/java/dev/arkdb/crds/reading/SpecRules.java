package dev.arkdb.crds.reading;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.crds.BackupSpec;
import dev.arkdb.crds.Durations;
import dev.arkdb.crds.PodOptions;
import dev.arkdb.crds.ReplicaSetSpec;
import dev.arkdb.crds.RestoreSpec;
import dev.arkdb.crds.S3Spec;
import dev.arkdb.crds.Sizes;
import dev.arkdb.crds.WriteConcernSpec;
import dev.arkdb.crds.ZoneSpec;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Volume;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The limits of single fields, for specs that no API server has held against the CRD. */
final class SpecRules {
  private static final List<String> OWN_VARIABLES =
      List.of(
          "ARK_ENDPOINTS",
          "ARK_JAVA_OPTS",
          "ARK_RESTORE",
          "ARK_TLS_DIR",
          "POD_NAME",
          "POD_NAMESPACE");
  private static final List<String> OWN_VOLUMES =
      List.of("backups", "data", "orders", "tls", "tmp");
  private static final String HOST =
      "(\\*\\.)?[A-Za-z0-9][-.A-Za-z0-9]{0,252}|[0-9A-Fa-f]{0,4}(:[0-9A-Fa-f]{0,4}){2,7}";

  private SpecRules() {}

  static void check(ReplicaSetSpec spec) throws InvalidSpecException {
    within("members", spec.members(), 1, ReplicaSetSpec.MAX_MEMBERS);
    for (int i = 0; i < spec.zones().size(); i++) {
      checkZone("zones[" + i + "]", spec.zones().get(i));
    }
    for (int i = 0; i < spec.writeConcerns().size(); i++) {
      checkConcern("writeConcerns[" + i + "]", spec.writeConcerns().get(i));
    }
    time("electionTimeout", spec.electionTimeout(), "100ms", "1m");
    time("tls.certificateLifetime", spec.tls().certificateLifetime(), "1m", "8760h");
    time("tls.caOverlap", spec.tls().caOverlap(), "10s", "8760h");
    checkPod(spec.pod());
    checkPlaces(spec.backup(), spec.restore());
    for (String name : spec.tls().extraNames()) {
      require(
          name.matches(HOST),
          "tls.extraNames",
          "must hold DNS names or IP addresses with no port, not \"" + name + "\"");
    }
    long volume = size("storage.size", spec.storage().size(), "256Mi");
    Quantity oplog = spec.oplogSize();
    if (oplog != null) {
      require(
          size("oplogSize", oplog, "1Mi") <= volume / 2,
          "oplogSize",
          "must be at most half of storage.size. Lower it, or raise that");
    }
  }

  private static void checkPod(PodOptions pod) throws InvalidSpecException {
    for (EnvVar variable : pod.env()) {
      require(
          !OWN_VARIABLES.contains(String.valueOf(variable.getName())),
          "pod.env",
          "must not set "
              + variable.getName()
              + ", which the operator sets. Options for Java go into spec.javaOptions");
    }
    for (Volume volume : pod.volumes()) {
      require(
          !OWN_VOLUMES.contains(String.valueOf(volume.getName())),
          "pod.volumes",
          "must not use the name "
              + volume.getName()
              + ", which the operator uses. Choose another");
    }
  }

  private static void checkPlaces(@Nullable BackupSpec backup, @Nullable RestoreSpec restore)
      throws InvalidSpecException {
    if (backup != null) {
      checkPlace("backup", backup.claimName(), backup.s3());
    }
    if (restore != null) {
      checkPlace("restore", restore.claimName(), restore.s3());
      require(
          (restore.claimName() == null) == (restore.path() == null),
          "restore",
          "must have a path if it has a claimName, and none with s3");
    }
  }

  private static void checkPlace(String path, @Nullable String claimName, @Nullable S3Spec s3)
      throws InvalidSpecException {
    require((claimName == null) != (s3 == null), path, "must have either claimName or s3");
    require(
        s3 == null || s3.url().matches(S3Spec.URL), path + ".s3.url", "must be s3://BUCKET/FOLDER");
  }

  private static void checkZone(String path, ZoneSpec zone) throws InvalidSpecException {
    require(
        zone.name().matches(ZoneSpec.NAME),
        path + ".name",
        "must be 1 to 63 letters, digits, dashes, dots and underscores, as in a node's label");
    within(path + ".priority", zone.priority(), 1, ZoneSpec.MAX_PRIORITY);
    within(path + ".members", requireNonNullElse(zone.members(), 0), 0, ReplicaSetSpec.MAX_MEMBERS);
    require(
        !zone.tags().containsKey("zone") && !zone.tags().containsKey("dataCenter"),
        path + ".tags",
        "must not hold zone or dataCenter. Use the zone's name and dataCenter");
  }

  private static void checkConcern(String path, WriteConcernSpec concern)
      throws InvalidSpecException {
    require(
        concern.name().matches(WriteConcernSpec.NAME) && !concern.name().equals("majority"),
        path + ".name",
        "must be a letter followed by letters, digits, dashes, dots and underscores, and not"
            + " \"majority\"");
    require(!concern.tags().isEmpty(), path + ".tags", "must name a tag, as in {dataCenter: 2}");
    for (var tag : concern.tags().entrySet()) {
      within(path + ".tags." + tag.getKey(), tag.getValue(), 1, ReplicaSetSpec.MAX_MEMBERS);
    }
  }

  private static void time(String path, String text, String least, String most)
      throws InvalidSpecException {
    Duration time = parsed(path, () -> Durations.parse(text));
    require(
        time.compareTo(Durations.parse(least)) >= 0 && time.compareTo(Durations.parse(most)) <= 0,
        path,
        "must be from " + least + " to " + most + ", not " + text);
  }

  private static long size(String path, Quantity size, String least) throws InvalidSpecException {
    long bytes = parsed(path, () -> Sizes.bytes(size));
    require(
        bytes >= Sizes.bytes(new Quantity(least)),
        path,
        "must be at least " + least + ", not " + size);
    return bytes;
  }

  private static <T> T parsed(String path, Supplier<T> parser) throws InvalidSpecException {
    try {
      return parser.get();
    } catch (IllegalArgumentException e) {
      throw new InvalidSpecException("spec." + path + ": " + e.getMessage() + ".");
    }
  }

  private static void within(String path, int value, int least, int most)
      throws InvalidSpecException {
    require(
        value >= least && value <= most, path, "must be a number from " + least + " to " + most);
  }

  private static void require(boolean holds, String path, String otherwise)
      throws InvalidSpecException {
    if (!holds) {
      throw new InvalidSpecException("spec." + path + " " + otherwise + ".");
    }
  }
}
