package dev.arkdb.operator.resources;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import java.util.Base64;
import java.util.Map;
import java.util.TreeMap;

/** Reads and builds Secrets whose values are text. */
public final class Secrets {
  public static final String CERTIFICATE = "tls.crt";
  public static final String KEY = "tls.key";
  public static final String AUTHORITIES = "ca.crt";
  public static final String ENDPOINTS = "endpoints";

  private Secrets() {}

  public static Secret of(Blueprint blueprint, String name, Map<String, String> texts) {
    return of(blueprint.metadata(name), texts);
  }

  public static Secret of(ObjectMeta metadata, Map<String, String> texts) {
    var data = new TreeMap<String, String>();
    texts.forEach(
        (key, text) -> data.put(key, Base64.getEncoder().encodeToString(text.getBytes(UTF_8))));
    return new SecretBuilder().withMetadata(metadata).withData(data).build();
  }

  public static Map<String, String> texts(Secret secret) {
    var texts = new TreeMap<String, String>();
    secret
        .getData()
        .forEach(
            (key, value) -> texts.put(key, new String(Base64.getDecoder().decode(value), UTF_8)));
    return texts;
  }
}
