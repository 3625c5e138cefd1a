package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.queries.Query;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.rights.Principal;
import java.util.Locale;

/** The one check of rights, which every call passes when its turn comes, whatever its door. */
record RightsCheck(Gate gate, Replica replica, Forwarder forwarder) {
  /**
   * If it returns false, it has answered the request, or will have it started again.
   *
   * @param servedHere whether the call shows this member's data without asking the primary
   */
  boolean admits(Request request, Need need, boolean servedHere) {
    Principal caller = request.principal;
    Failure denial = gate.denial(caller, need);
    boolean certain = request.isConfirmed() || replica.isPrimary() || !gate.dependsOnRights(caller);
    // Status is most needed when a member is cut off.
    boolean showsData = !need.equals(Need.KNOWN) && !need.equals(Need.NOTHING);
    if (!certain && showsData && (servedHere || denial != null) && gate.isOutOfTouch()) {
      request.fail(Gate.OUT_OF_TOUCH);
    } else if (denial == null) {
      return true;
    } else if (certain
        || gate.isOutOfTouch()
        || replica.nextHop() == null
        || replica.isDistrusted()) {
      refuse(request, denial);
    } else {
      // The right may have been granted, and the grant confirmed, a moment ago.
      request.noteRightsInDoubt();
      forwarder.park(request);
    }
    return false;
  }

  void refuse(Request request, Failure denial) {
    Call call = request.call();
    String kind =
        request.recipient instanceof Query.Local
            ? "call"
            : call.getRequestCase().name().toLowerCase(Locale.ROOT);
    gate.audit.refused(request.caller.address, "a " + kind, denial);
    request.fail(denial);
  }
}
