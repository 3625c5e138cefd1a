package dev.arkdb.crds.user;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.Version;

/** A user of a set in the same namespace. The resource's name is the user's. */
@Group("arkdb.dev")
@Version("v1alpha1")
@JsonInclude(JsonInclude.Include.NON_NULL)
@JsonIgnoreProperties(ignoreUnknown = true)
@ValidationRule(
    value = "size(self.metadata.name) <= 63",
    message = "metadata.name becomes a certificate's CN: use at most 63 characters")
public final class ArkUser extends CustomResource<UserSpec, UserStatus> implements Namespaced {
  private static final long serialVersionUID = 1;

  public String secretName() {
    return getSpec().set() + "-user-" + getMetadata().getName();
  }
}
