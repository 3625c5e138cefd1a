package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where the certificates come from. */
@ValidationRule(
    value = "self.enabled || !has(self.secretName)",
    message = "secretName has no use without TLS: remove it, or enable TLS")
@ValidationRule(
    value = "has(self.secretName) == has(oldSelf.secretName)",
    message =
        "members with certificates of two origins could not talk: to change over, delete the"
            + " resource, keeping its volumes, and apply it again")
public record TlsSpec(
    @Default("true")
        @ValidationRule(
            value = "self == oldSelf",
            message =
                "members with and without TLS could not talk: to change over, delete the resource,"
                    + " keeping its volumes, and apply it again")
        @JsonPropertyDescription(
            "If false, anyone who can reach the pods can read, write and reconfigure the set.")
        Boolean enabled,
    @Size(min = 1, max = 253)
        @JsonPropertyDescription(
            "A Secret of your own with tls.crt, tls.key and ca.crt, as cert-manager writes it. The"
                + " subject needs an O, and OU=member. If absent, the operator runs a CA for this"
                + " set.")
        @Nullable String secretName,
    @Default(LIFETIME)
        @Size(max = 12)
        @Pattern(Durations.PATTERN)
        @ValidationRule(
            value = "duration(self) >= duration('1m') && duration(self) <= duration('8760h')",
            message = "use a time from 1m to 8760h")
        @JsonPropertyDescription(
            "How long the operator's certificates last. They are renewed when a third of this is"
                + " left.")
        String certificateLifetime,
    @Min(0)
        @Max(1_000_000)
        @JsonPropertyDescription("Change this number to have the operator replace its CA now.")
        int caGeneration,
    @Default(OVERLAP)
        @Size(max = 12)
        @Pattern(Durations.PATTERN)
        @ValidationRule(
            value = "duration(self) >= duration('10s') && duration(self) <= duration('8760h')",
            message = "use a time from 10s to 8760h")
        @JsonPropertyDescription(
            "When the CA is replaced, how long both are trusted before, and again after, the"
                + " certificates change. Every member and client must see its Secret change within"
                + " this time.")
        String caOverlap,
    @Size(max = 32)
        @JsonPropertyDescription(
            "More DNS names or IP addresses for the members' certificate from the operator's CA, by"
                + " which clients outside the cluster reach the set.")
        List<String> extraNames) {

  private static final String LIFETIME = "2160h";
  private static final String OVERLAP = "1h";
  static final TlsSpec DEFAULT = new TlsSpec(true, null, LIFETIME, 0, OVERLAP, List.of());

  public TlsSpec {
    enabled = requireNonNullElse(enabled, true);
    certificateLifetime = requireNonNullElse(certificateLifetime, LIFETIME);
    caOverlap = requireNonNullElse(caOverlap, OVERLAP);
    extraNames = requireNonNullElse(extraNames, List.of());
  }
}
