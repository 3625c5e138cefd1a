package dev.arkdb.operator.members;

import dev.arkdb.client.Tls;
import dev.arkdb.operator.resources.Secrets;
import java.util.Map;

/** The PEM texts that members are called with. */
public record Credentials(String certificate, String key, String authorities) {
  /** From the texts of a Secret. */
  public static Credentials of(Map<String, String> texts) {
    return new Credentials(
        texts.getOrDefault(Secrets.CERTIFICATE, ""),
        texts.getOrDefault(Secrets.KEY, ""),
        texts.getOrDefault(Secrets.AUTHORITIES, ""));
  }

  /** Throws IllegalArgumentException, with a message for people, if a text is wrong. */
  public Tls tls() {
    return Tls.of(certificate, key, authorities);
  }

  @Override
  public String toString() {
    return "Credentials[a private key is not printed]";
  }
}
