package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.model.annotation.SpecReplicas;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the user asks for. Absent fields take their defaults here, with or without Kubernetes. */
@ValidationRule(
    value =
        "!has(self.zones) || self.zones.map(z, has(z.members) ? z.members : 0).sum() <="
            + " self.members",
    message = "the zones fix more members than spec.members: raise it, or lower theirs")
@ValidationRule(
    value =
        "!has(self.zones) || size(self.zones) == 0 || self.zones.exists(z, !has(z.members)) ||"
            + " self.zones.map(z, has(z.members) ? z.members : 0).sum() >= self.members",
    message =
        "every zone fixes its members, and they add up to less than spec.members: lower it, or"
            + " leave one zone's members out")
@ValidationRule(
    value =
        "!has(self.oplogSize) || string(self.oplogSize)"
            + Sizes.IS_VAST
            + " || string(self.storage.size)"
            + Sizes.IS_VAST
            + " || !isQuantity(string(self.oplogSize)) || !isQuantity(string(self.storage.size)) ||"
            + " quantity(string(self.oplogSize)).add(quantity(string(self.oplogSize))).compareTo(quantity(string(self.storage.size)))"
            + " <= 0",
    message = "oplogSize must be at most half of storage.size: lower it, or raise that")
public record ReplicaSetSpec(
    @Required
        @Min(1)
        @Max(MAX_MEMBERS)
        @SpecReplicas
        @JsonPropertyDescription(
            "How many members the set has. The first 9 vote. Three survive the loss of one, five of"
                + " two. kubectl scale sets this.")
        int members,
    @Size(max = MAX_MEMBERS)
        @JsonPropertyDescription(
            "Where the members run: one StatefulSet for each zone. With no zones, one StatefulSet"
                + " is spread over the nodes.")
        List<ZoneSpec> zones,
    @Default(ZONE_LABEL)
        @Size(min = 1, max = 317)
        @JsonPropertyDescription("The label of a node that holds the name of its zone.")
        String zoneLabel,
    @Size(max = 32)
        @JsonPropertyDescription(
            "Durabilities that a write can ask for by name, beside numbers and majority.")
        List<WriteConcernSpec> writeConcerns,
    @JsonPropertyDescription("Each member's volume.") StorageSpec storage,
    @JsonPropertyDescription(
            "Mutual TLS between members and for clients. It is on unless disabled here.")
        TlsSpec tls,
    @Pattern("^\\S+$")
        @JsonPropertyDescription(
            "The members' image. Change it to upgrade them one by one. If absent,"
                + " status.defaultImage.")
        @Nullable String image,
    @JsonPropertyDescription(
            "CPU and memory of each member. The heap is half of the memory limit. If absent: 100m"
                + " of CPU requested, and 1Gi of memory requested and as the limit.")
        @Nullable ResourceRequirements resources,
    @Size(max = 2048)
        @JsonPropertyDescription("More options for the members' Java, with spaces between them.")
        @Nullable String javaOptions,
    @JsonPropertyDescription("Additions to the pods of members and backups.") PodOptions pod,
    @JsonPropertyDescription("The Service for applications.") ServiceOptions service,
    @JsonPropertyDescription(
            "Labels and annotations for every object of the set. A change restarts nothing.")
        InheritedMetadata inheritedMetadata,
    @Default(ELECTION_TIMEOUT)
        @Size(max = 12)
        @Pattern(Durations.PATTERN)
        @ValidationRule(
            value = "duration(self) >= duration('100ms') && duration(self) <= duration('1m')",
            message = "use a time from 100ms to 1m")
        @JsonPropertyDescription(
            "How long the primary may be silent before the others elect another.")
        String electionTimeout,
    @ValidationRule(
            value =
                Sizes.IS_QUANTITY + " && quantity(string(self)).compareTo(quantity('1Mi')) >= 0",
            message = "use a size of at least 1Mi, such as 1Gi")
        @JsonPropertyDescription(
            "How much of the oplog each member keeps. A member that falls further behind needs a"
                + " snapshot. If absent, 1Gi, or a quarter of storage.size if that is less.")
        @Nullable Quantity oplogSize,
    @Default("true")
        @JsonPropertyDescription(
            "Whether a member may pull from a nearer secondary instead of the primary.")
        Boolean chaining,
    @JsonPropertyDescription(
            "If present, a NetworkPolicy admits only members, the operator and these clients to the"
                + " database port.")
        @Nullable NetworkPolicyOptions networkPolicy,
    @JsonPropertyDescription(
            "If present, a CronJob writes backups to a volume or to object storage.")
        @Nullable BackupSpec backup,
    @JsonPropertyDescription(
            "If present, a new set starts from this backup. A set that exists already ignores it.")
        @Nullable RestoreSpec restore,
    @JsonPropertyDescription(
            "Founds the set anew from one survivor, after a majority is lost for good or on copied"
                + " volumes. This can lose confirmed writes.")
        @Nullable RecoverySpec recovery,
    @JsonPropertyDescription(
            "If true, the operator reports status and renews certificates, and changes nothing"
                + " else.")
        boolean paused,
    @JsonPropertyDescription(
            "If true, the members stop and their volumes stay. Set it back, and the same set"
                + " resumes.")
        boolean hibernate) {

  /** A configuration holds 32, and must have room for 9 outgoing voters beside these. */
  public static final int MAX_MEMBERS = 23;

  private static final String ZONE_LABEL = "topology.kubernetes.io/zone";
  private static final String ELECTION_TIMEOUT = "1s";

  public ReplicaSetSpec {
    zones = requireNonNullElse(zones, List.of());
    zoneLabel = requireNonNullElse(zoneLabel, ZONE_LABEL);
    writeConcerns = requireNonNullElse(writeConcerns, List.of());
    storage = requireNonNullElse(storage, StorageSpec.DEFAULT);
    tls = requireNonNullElse(tls, TlsSpec.DEFAULT);
    pod = requireNonNullElse(pod, PodOptions.NONE);
    service = requireNonNullElse(service, ServiceOptions.NONE);
    inheritedMetadata = requireNonNullElse(inheritedMetadata, InheritedMetadata.NONE);
    electionTimeout = requireNonNullElse(electionTimeout, ELECTION_TIMEOUT);
    chaining = requireNonNullElse(chaining, true);
  }

  /** The options of {@code ark serve} that this spec decides. */
  public List<String> serveOptions() {
    long oplog =
        oplogSize != null
            ? Sizes.bytes(oplogSize)
            : Math.min(1L << 30, Sizes.bytes(storage.size()) / 4);
    var options = new ArrayList<String>();
    options.add("--election-timeout=" + Durations.parse(electionTimeout).toMillis() + "ms");
    options.add("--oplog-size=" + (oplog >> 20) + "Mi");
    if (!chaining) {
      options.add("--no-chaining");
    }
    return options;
  }
}
