package dev.arkdb.operator.tls;

import com.google.common.net.InetAddresses;
import dev.arkdb.client.Tls;
import dev.arkdb.crds.Durations;
import dev.arkdb.crds.TlsSpec;
import dev.arkdb.crds.user.ArkUser;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.Secrets;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.bouncycastle.asn1.x500.X500Name;

/**
 * What the Secrets of a set's own CA should hold now.
 *
 * @param secrets the texts of each Secret by its name, to be written in this order. The CA's is
 *     first: a certificate from a CA that was never saved would be useless.
 * @param due when to ask again at the latest
 */
public record Certificates(
    Map<String, Map<String, String>> secrets, boolean changing, Instant due) {
  /**
   * @param existing the texts of the Secret with a name, or none
   * @throws IllegalArgumentException if the CA's Secret is unusable; the message says how
   */
  public static Certificates plan(
      Names names, TlsSpec spec, Function<String, Map<String, String>> existing, Instant now) {
    Map<String, String> saved = existing.apply(names.authoritySecret());
    Authority authority =
        saved.isEmpty()
            ? Authority.create(names.set(), spec.caGeneration(), now)
            : Authority.read(saved);
    Duration lifetime = Durations.parse(spec.certificateLifetime());
    var secrets = new LinkedHashMap<String, Map<String, String>>();
    secrets.put(names.authoritySecret(), authority.texts());
    Instant due =
        authority
            .spreadAt()
            .map(time -> time.plus(Durations.parse(spec.caOverlap())))
            .orElse(Instant.MAX);
    Set<String> hosts = hosts(names, spec);
    for (Tls.Role role : EnumSet.complementOf(EnumSet.of(Tls.Role.USER))) {
      Map<String, String> old = existing.apply(names.secretFor(role));
      KeyAndCertificate pair = pairIn(old);
      // A Secret that was copied from another namespace names the hosts there.
      if (!isCurrent(pair, authority, lifetime, now)
          || (role == Tls.Role.MEMBER && !hosts.equals(Set.copyOf(pair.hostNames())))) {
        pair = authority.signer().issue(names, hosts, role, now, lifetime);
      }
      due = Collections.min(List.of(due, renewal(pair, lifetime)));
      secrets.put(names.secretFor(role), texts(pair, authority, names));
    }
    if (secrets.entrySet().stream()
        .allMatch(secret -> secret.getValue().equals(existing.apply(secret.getKey())))) {
      authority = authority.advance(names.set(), spec, now);
      secrets.put(names.authoritySecret(), authority.texts());
    }
    return new Certificates(secrets, authority.changing(), due);
  }

  /**
   * The same for the Secret of an ArkUser, which follows the set's CA and never changes it.
   *
   * @throws IllegalArgumentException as {@link #plan} does
   */
  public static Certificates ofUser(
      ArkUser user,
      Names names,
      TlsSpec spec,
      Function<String, Map<String, String>> existing,
      Instant now) {
    Authority authority = Authority.read(existing.apply(names.authoritySecret()));
    Duration lifetime = Durations.parse(spec.certificateLifetime());
    X500Name subject =
        KeyAndCertificate.subjectOfUser(
            names, user.getMetadata().getName(), user.getMetadata().getUid());
    KeyAndCertificate pair = pairIn(existing.apply(user.secretName()));
    if (!isCurrent(pair, authority, lifetime, now) || !pair.hasSubject(subject)) {
      pair = authority.signer().issue(subject, Set.of(), now, lifetime);
    }
    return new Certificates(
        Map.of(user.secretName(), texts(pair, authority, names)),
        authority.changing(),
        renewal(pair, lifetime));
  }

  private static KeyAndCertificate pairIn(Map<String, String> texts) {
    return new KeyAndCertificate(
        texts.getOrDefault(Secrets.KEY, ""), texts.getOrDefault(Secrets.CERTIFICATE, ""));
  }

  private static Map<String, String> texts(
      KeyAndCertificate pair, Authority authority, Names names) {
    return Map.of(
        Secrets.KEY,
        pair.key(),
        Secrets.CERTIFICATE,
        pair.certificate(),
        Secrets.AUTHORITIES,
        authority.trusted(),
        Secrets.ENDPOINTS,
        names.endpoint());
  }

  /** An address is spelt as a certificate gives it back, or it would be issued anew for ever. */
  private static Set<String> hosts(Names names, TlsSpec spec) {
    var hosts = new LinkedHashSet<>(names.hostNames());
    spec.extraNames().stream()
        .map(
            name ->
                InetAddresses.isInetAddress(name)
                    ? InetAddresses.forString(name).getHostAddress()
                    : name)
        .forEach(hosts::add);
    return hosts;
  }

  private static boolean isCurrent(
      KeyAndCertificate pair, Authority authority, Duration lifetime, Instant now) {
    try {
      return !pair.key().isEmpty()
          && pair.parsed()
              .getIssuerX500Principal()
              .equals(authority.signer().parsed().getSubjectX500Principal())
          && now.isBefore(renewal(pair, lifetime))
          && !pair.expiry().isAfter(now.plus(lifetime).plus(KeyAndCertificate.SKEW));
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  private static Instant renewal(KeyAndCertificate pair, Duration lifetime) {
    return pair.expiry().minus(lifetime.dividedBy(3));
  }

  @Override
  public String toString() {
    return "Certificates" + secrets.keySet();
  }
}
