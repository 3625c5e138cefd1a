package dev.arkdb.client.tls;

import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.function.Predicate;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether the certificates with which a connection began have ended since. TLS itself judges
 * them only in the handshake. Chains are verified again only when the answer may have changed,
 * since a member asks this of thousands of connections.
 */
public final class SessionCheck implements Predicate<Identity> {
  /** What TLS 1.3 calls its key exchange. The trust manager then asks for a key that may sign. */
  static final String ANY_EXCHANGE = "UNKNOWN";

  private final boolean asServer;
  private final X509Certificate[] theirs;
  private final X509Certificate[] ours;
  private final long firstExpiry;
  private @Nullable Identity passed;

  public SessionCheck(SSLSession session, boolean asServer) {
    this.asServer = asServer;
    theirs = peerOf(session);
    ours = chain(session.getLocalCertificates());
    firstExpiry = Math.min(expiry(theirs), expiry(ours));
  }

  /** Whether they have ended, by the clock or by the latest authorities. */
  @Override
  @SuppressWarnings("ReferenceEquality") // Files that have not changed give the same object.
  public boolean test(Identity latest) {
    if (theirs.length == 0 && !asServer) {
      return true;
    }
    if (latest == passed && System.currentTimeMillis() <= firstExpiry) {
      return false;
    }
    try {
      if (theirs.length > 0) {
        check(latest, theirs, !asServer);
      }
      if (ours.length > 0) {
        ours[0].checkValidity();
        // Other gRPC clients never check a member's certificate again, so the member does it for
        // them. It spares its present certificate, since a new connection would get the same.
        if (asServer && !ours[0].equals(latest.chain().get(0))) {
          check(latest, ours, true);
        }
      }
    } catch (CertificateException e) {
      return true;
    }
    passed = latest;
    return false;
  }

  private static void check(Identity judge, X509Certificate[] chain, boolean ofServer)
      throws CertificateException {
    if (ofServer) {
      judge.checkServer(chain, ANY_EXCHANGE);
    } else {
      judge.checkClient(chain, ANY_EXCHANGE);
    }
  }

  private static X509Certificate[] peerOf(SSLSession session) {
    try {
      return chain(session.getPeerCertificates());
    } catch (SSLPeerUnverifiedException e) {
      return chain(null);
    }
  }

  private static X509Certificate[] chain(Certificate @Nullable [] shown) {
    return shown == null
        ? new X509Certificate[0]
        : Arrays.copyOf(shown, shown.length, X509Certificate[].class);
  }

  private static long expiry(X509Certificate[] chain) {
    return Arrays.stream(chain)
        .mapToLong(each -> each.getNotAfter().toInstant().toEpochMilli())
        .min()
        .orElse(Long.MAX_VALUE);
  }
}
