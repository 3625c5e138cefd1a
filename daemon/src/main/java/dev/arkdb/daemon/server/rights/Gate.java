package dev.arkdb.daemon.server.rights;

import dev.arkdb.api.v1.CertificateSubject;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.LoginRequest;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.Login;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Rights;
import dev.arkdb.daemon.data.rights.User;
import dev.arkdb.daemon.data.rights.UserRole;
import dev.arkdb.daemon.log.Bytes;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Tells who a caller is, and whether it may do a thing, by the rights that this member has now. */
public final class Gate {
  /**
   * In election timeouts. A member that has not caught up for longer may have missed a revocation.
   */
  private static final int TRUSTED_TIMEOUTS = 3;

  private static final int MAX_NAME_CHARACTERS = 128;
  private static final Access RESCUER =
      Access.ofCertificate("(" + Login.RESCUE + ")", UserRole.ADMIN);
  private static final String MEMBER = Tls.Role.MEMBER.toString();
  private static final String USER = Tls.Role.USER.toString();

  public static final Failure OUT_OF_TOUCH =
      Failures.of(
          Failure.Code.UNAVAILABLE,
          "This member is out of touch with a primary, so it cannot tell what you may do. Nothing"
              + " changed. Ask another.");

  private static final Failure NO_LOGIN =
      denied(
          Failure.Reason.NO_LOGIN,
          "Auth is on, and the caller has not logged in. Nothing changed. Give --user or ARK_USER,"
              + " and its password.");
  private static final Failure NO_CERTIFICATE =
      denied(
          Failure.Reason.OTHER,
          "The caller has shown no certificate, and auth is off, so no password counts. Nothing"
              + " changed. Give tls.crt and tls.key.");
  private static final Failure BAD_TOKEN =
      denied(
          Failure.Reason.BAD_TOKEN,
          "The token has ended, or is not this set's. Nothing changed. Log in again.");

  public final Rights rights;
  public final AuditLog audit;

  /** Whether auth cannot be turned on without TLS. */
  public final boolean needsTls;

  private final Replica replica;
  private final Duration trusted;

  /** It is empty if the member has no such password. */
  private final Bytes rescueToken;

  public Gate(
      Replica replica,
      AuditLog audit,
      Duration electionTimeout,
      String rescuePassword,
      boolean needsTls) {
    this.needsTls = needsTls;
    this.replica = replica;
    this.audit = audit;
    rescueToken = rescuePassword.isEmpty() ? Bytes.EMPTY : LoginTokens.ofRescue(rescuePassword);
    rights = replica.rights();
    trusted = electionTimeout.multipliedBy(TRUSTED_TIMEOUTS);
  }

  public static Failure denied(Failure.Reason reason, String message) {
    return Failures.of(Failure.Code.DENIED, message).toBuilder().setReason(reason).build();
  }

  /** Whether a connection may be another member's. In plain text nothing tells. */
  public static boolean isMember(@Nullable CertificateSubject certificate) {
    return certificate == null || certificate.getRole().equals(MEMBER);
  }

  public boolean isAuthOn() {
    return rights.auth().on();
  }

  /** It has no rights if the set does not know the caller. */
  public Access accessOf(Principal caller) {
    if (caller.edition != rights.edition()) {
      caller.edition = rights.edition();
      caller.access = Access.NONE;
      caller.unknown = identify(caller);
    }
    return caller.access;
  }

  /** A token comes before a certificate. With auth off it is ignored, as etcd does. */
  private @Nullable Failure identify(Principal caller) {
    CertificateSubject certificate = caller.certificate;
    if (isAuthOn() && isRescue(caller.token.toByteArray())) {
      caller.access = RESCUER;
      return null;
    } else if (isAuthOn() && !caller.token.isEmpty()) {
      User user =
          LoginTokens.userOf(caller.token, rights, caller.admitted ? Instant.EPOCH : Instant.now());
      caller.admitted |= user != null;
      return admit(caller, user) ? null : BAD_TOKEN;
    } else if (certificate == null) {
      caller.access = isAuthOn() ? Access.NONE : Access.ALL;
      return isAuthOn() ? NO_LOGIN : null;
    }
    String role = certificate.getRole();
    if (role.equals(USER)) {
      return identifyUser(caller, certificate);
    } else if (!role.equals(MEMBER) && !UserRole.BUILT_IN.containsKey(role)) {
      return isAuthOn() ? NO_LOGIN : NO_CERTIFICATE;
    }
    // No user's name ends in a bracket.
    String name = certificate.getName().replaceAll("\\p{Cc}", "?");
    name = name.substring(0, Math.min(name.length(), MAX_NAME_CHARACTERS)) + " (" + role + ")";
    caller.access = Access.ofCertificate(name.strip(), role.equals(MEMBER) ? UserRole.ADMIN : role);
    return null;
  }

  private @Nullable Failure identifyUser(Principal caller, CertificateSubject certificate) {
    User user = rights.users().get(certificate.getName());
    String name = Bytes.utf8(certificate.getName()).quoted();
    if (user != null
        && !user.certificateUid().isEmpty()
        && !user.certificateUid().equals(certificate.getUid())) {
      return denied(
          Failure.Reason.NO_SUCH_USER,
          "The certificate is not the one that was issued to the user "
              + name
              + ", but may be of an earlier one. Nothing changed. Take the current one from its"
              + " Secret.");
    }
    return admit(caller, user)
        ? null
        : denied(
            Failure.Reason.NO_SUCH_USER,
            "The certificate's OU names no role, and the set has no user with its CN, "
                + name
                + ". Nothing changed. An administrator can add one with `ark user add`.");
  }

  private boolean admit(Principal caller, @Nullable User user) {
    caller.access = user == null ? Access.NONE : rights.accessOf(user);
    return user != null;
  }

  /** Why the caller may not do what has this need, or null if it may. */
  public @Nullable Failure denial(Principal caller, Need need) {
    Access access = accessOf(caller);
    if (caller.unknown != null) {
      return need.equals(Need.NOTHING) ? null : caller.unknown;
    }
    String lack = need.lackedBy(access);
    return lack == null ? null : lacking(access, lack);
  }

  public static Failure lacking(Access access, String lack) {
    boolean user = !access.user().isEmpty();
    return denied(
        Failure.Reason.OTHER,
        "The %s %s lacks %s. Nothing changed. %s"
            .formatted(
                user ? "user" : "certificate",
                Bytes.utf8(access.name).quoted(),
                lack,
                user ? "An administrator can grant it." : "Use one with a stronger role."));
  }

  /** Why a connection may not use any service, or null. Without a login it would only take room. */
  public @Nullable Failure denialOfConnection(@Nullable CertificateSubject certificate) {
    return certificate != null && certificate.getRole().isEmpty() && !isAuthOn()
        ? NO_CERTIFICATE
        : null;
  }

  /** Whether a change that this member has yet to hear of is likely to bear on the caller. */
  public boolean dependsOnRights(Principal caller) {
    CertificateSubject certificate = caller.certificate;
    if (accessOf(caller).equals(RESCUER)) {
      return false;
    } else if (certificate == null) {
      return !rights.users().isEmpty();
    }
    return certificate.getRole().equals(USER)
        || certificate.getRole().isEmpty()
        || (isAuthOn() && !caller.token.isEmpty());
  }

  public boolean isOutOfTouch() {
    return !replica.isPrimary() && replica.sinceCaughtUp().compareTo(trusted) > 0;
  }

  /** Whether this member's rights are too old to give the caller anything from its own data. */
  public boolean cannotVouchFor(Principal caller) {
    return dependsOnRights(caller) && isOutOfTouch();
  }

  private boolean isRescue(byte[] token) {
    return token.length > 0 && MessageDigest.isEqual(rescueToken.array(), token);
  }

  /** Null unless the login has the password that this member was started with. */
  public @Nullable String rescueToken(LoginRequest login) {
    return login.getUser().equals(Login.RESCUE)
            && isRescue(LoginTokens.ofRescue(login.getPassword()).array())
        ? rescueToken.toString()
        : null;
  }

  /** For a user whose password has matched. It is null if the set has no secret to sign with. */
  public @Nullable String tokenFor(User user) {
    Bytes secret = rights.secret();
    return secret == null ? null : LoginTokens.issue(user, secret, Instant.now());
  }
}
