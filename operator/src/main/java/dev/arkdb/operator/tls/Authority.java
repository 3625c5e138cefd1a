package dev.arkdb.operator.tls;

import dev.arkdb.crds.Durations;
import dev.arkdb.crds.TlsSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * A set's CA. It is replaced in three moves, each of which must reach every pod before the next:
 * trust the new one too, sign with it, and forget the old one.
 *
 * @param previous the certificate of the CA before, while that is still trusted
 * @param generation the spec's caGeneration that the newest key answers
 * @param spreadAt when every Secret was first seen to match the latest move, during a change
 */
record Authority(
    KeyAndCertificate signer,
    Optional<KeyAndCertificate> next,
    String previous,
    int generation,
    Optional<Instant> spreadAt) {
  private static final String FORMAT = "1";
  private static final Duration LIFETIME = Duration.ofDays(3650);

  static Authority create(String set, int generation, Instant now) {
    return new Authority(
        KeyAndCertificate.authority(set, now, LIFETIME),
        Optional.empty(),
        "",
        generation,
        Optional.empty());
  }

  static Authority read(Map<String, String> texts) {
    if (!FORMAT.equals(texts.get("format"))) {
      throw new IllegalArgumentException(
          "it is not in format " + FORMAT + ", so a newer operator may have written it");
    }
    return new Authority(
        pair(texts, "ca").orElseThrow(() -> new IllegalArgumentException("it has no ca.key")),
        pair(texts, "next"),
        texts.getOrDefault("previous.crt", ""),
        Integer.parseInt(texts.getOrDefault("generation", "0")),
        Optional.ofNullable(texts.get("spreadAt")).map(Instant::parse));
  }

  private static Optional<KeyAndCertificate> pair(Map<String, String> texts, String name) {
    return Optional.ofNullable(texts.get(name + ".key"))
        .map(key -> new KeyAndCertificate(key, texts.getOrDefault(name + ".crt", "")));
  }

  Map<String, String> texts() {
    var texts =
        new TreeMap<>(
            Map.of(
                "format",
                FORMAT,
                "generation",
                Integer.toString(generation),
                "ca.key",
                signer.key(),
                "ca.crt",
                signer.certificate()));
    next.ifPresent(
        pair -> texts.putAll(Map.of("next.key", pair.key(), "next.crt", pair.certificate())));
    spreadAt.ifPresent(time -> texts.put("spreadAt", time.toString()));
    if (!previous.isEmpty()) {
      texts.put("previous.crt", previous);
    }
    return texts;
  }

  String trusted() {
    return previous + signer.certificate() + next.map(KeyAndCertificate::certificate).orElse("");
  }

  boolean changing() {
    return next.isPresent() || !previous.isEmpty();
  }

  /** The next move, or this. To be asked only while every Secret matches this. */
  Authority advance(String set, TlsSpec spec, Instant now) {
    if (!changing()) {
      boolean due =
          generation != spec.caGeneration()
              || now.plus(LIFETIME.dividedBy(3)).isAfter(signer.expiry());
      return due
          ? new Authority(
              signer,
              Optional.of(KeyAndCertificate.authority(set, now, LIFETIME)),
              "",
              spec.caGeneration(),
              Optional.empty())
          : this;
    }
    if (spreadAt.isEmpty()) {
      return new Authority(signer, next, previous, generation, Optional.of(now));
    }
    if (now.isBefore(spreadAt.get().plus(Durations.parse(spec.caOverlap())))) {
      return this;
    }
    return new Authority(
        next.orElse(signer),
        Optional.empty(),
        next.isPresent() ? signer.certificate() : "",
        generation,
        Optional.empty());
  }
}
