package dev.arkdb.crds.user;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import org.jspecify.annotations.Nullable;

/** A right to the keys of one collection. */
@JsonIgnoreProperties(ignoreUnknown = true)
@JsonInclude(JsonInclude.Include.NON_NULL)
public record UserGrant(
    @Required
        @Pattern("^(read|write|read-write|drop|compact|settings)$")
        @JsonPropertyDescription(
            "read, write or read-write. For a whole collection also drop, compact or settings.")
        String access,
    @Required
        @Size(min = 1, max = 128)
        @JsonPropertyDescription(
            "The collection. That of etcd's protocol is etcd, and that of locks ark.locks.")
        String collection,
    @Size(min = 1, max = 1024)
        @JsonPropertyDescription(
            "Only the keys that begin with this. If absent, the whole collection.")
        @Nullable String prefix) {
  public UserGrant {
    access = requireNonNullElse(access, "");
    collection = requireNonNullElse(collection, "");
  }
}
