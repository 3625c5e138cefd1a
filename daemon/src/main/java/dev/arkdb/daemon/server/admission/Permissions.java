package dev.arkdb.daemon.server.admission;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.wire.PeerGrpc;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the role in a caller's certificate allows. Without TLS, everyone may do everything. */
public final class Permissions {
  private Permissions() {}

  /** Why the role may not make this call, or null if it may. */
  public static @Nullable Failure denial(Tls.Role role, Call call) {
    Tls.Role needed =
        switch (call.getRequestCase()) {
          case GET, SCAN, CHANGES, COLLECTIONS, LEASES, STATUS, REQUEST_NOT_SET ->
              Tls.Role.READ_ONLY;
          case WRITE -> changesSettings(call.getWrite()) ? Tls.Role.ADMIN : Tls.Role.READ_WRITE;
          case FOUND, RECONFIGURE, STEP_DOWN, ROLLBACKS, COMPARE -> Tls.Role.ADMIN;
        };
    return denial(role, needed);
  }

  /** Such an operation is refused unless it stands alone. */
  private static boolean changesSettings(WriteRequest write) {
    List<Operation> all = Weights.operations(write);
    return !all.isEmpty() && (all.get(0).hasSettings() || all.get(0).hasRaiseRevision());
  }

  /** Why the role may not use this gRPC service at all, or null if it may. */
  public static @Nullable Failure denial(Tls.Role role, String service) {
    if (service.equals(PeerGrpc.SERVICE_NAME)) {
      return denial(role, Tls.Role.MEMBER);
    }
    return denial(
        role, service.startsWith("arkdb.internal.") ? Tls.Role.ADMIN : Tls.Role.READ_ONLY);
  }

  private static @Nullable Failure denial(Tls.Role role, Tls.Role needed) {
    // The roles are declared from the strongest down.
    return role.compareTo(needed) <= 0
        ? null
        : Failures.of(
            Failure.Code.DENIED,
            "This call needs a certificate with the role "
                + needed
                + ", but yours has "
                + role
                + ". Nothing changed.");
  }
}
