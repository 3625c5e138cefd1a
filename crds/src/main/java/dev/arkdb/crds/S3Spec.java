package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import org.jspecify.annotations.Nullable;

/** A place in object storage that speaks the protocol of S3. */
public record S3Spec(
    @Required
        @Size(max = 1024)
        @Pattern("^" + URL + "$")
        @JsonPropertyDescription(
            "s3://BUCKET/FOLDER. A restore takes the newest backup there, unless this names one.")
        String url,
    @Size(min = 1, max = 253)
        @JsonPropertyDescription(
            "A Secret whose keys become variables: AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and"
                + " AWS_ENDPOINT_URL and AWS_REGION unless they are given here. If absent, the"
                + " credentials are those of pod.serviceAccountName.")
        @Nullable String secretName,
    @Size(max = 1024)
        @Pattern("^https?://\\S+$")
        @JsonPropertyDescription("The URL of the server, if it is not Amazon's.")
        @Nullable String endpoint,
    @Size(min = 1, max = 63) @JsonPropertyDescription("The bucket's region.")
        @Nullable String region) {
  public static final String URL = "s3://[-._A-Za-z0-9]+(/.*)?";

  public S3Spec {
    url = requireNonNullElse(url, "");
  }

  public String folder() {
    return url.endsWith("/") ? url : url + "/";
  }
}
