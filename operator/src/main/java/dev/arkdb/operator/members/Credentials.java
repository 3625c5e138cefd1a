package dev.arkdb.operator.members;

import dev.arkdb.client.Tls;

/** The PEM texts that members are called with. */
public record Credentials(String certificate, String key, String authorities) {
  /** Throws IllegalArgumentException, with a message for people, if a text is wrong. */
  public Tls tls() {
    return Tls.of(certificate, key, authorities);
  }

  @Override
  public String toString() {
    return "Credentials[a private key is not printed]";
  }
}
