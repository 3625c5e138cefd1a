package dev.arkdb.daemon.server.rights;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.CertificateSubject;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.data.rights.Access;
import org.jspecify.annotations.Nullable;

/** What a caller has shown, and what the {@link Gate} last made of it. */
public final class Principal {
  /** Null in plain text. */
  public final @Nullable CertificateSubject certificate;

  /** Empty if it has shown none. */
  public final ByteString token;

  public final boolean forwarded;

  /**
   * Whether its token has been good here, or at the member that forwards. It then outlasts its
   * time, since a stream cannot show another, and some clients never log in again.
   */
  boolean admitted;

  /** The edition of the rights for which the rest holds. */
  long edition = -1;

  Access access = Access.NONE;

  /** Why the set does not know who this is, or null if it does. */
  @Nullable Failure unknown;

  public Principal(@Nullable CertificateSubject certificate, ByteString token, boolean forwarded) {
    this.certificate = certificate;
    this.token = token;
    this.forwarded = forwarded;
    admitted = forwarded;
  }
}
