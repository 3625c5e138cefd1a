package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.ReconfigureRequest;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.OutcomeUnknownException;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Changes a set's configuration by compare-and-set, through failovers and rival changes. */
final class Reconfiguration {
  /** A change is several commits, and perhaps a handover. */
  private static final int TIMEOUTS_PER_CHANGE = 4;

  private final SetAdmin set;
  private boolean mayHaveChanged;
  private boolean insists;

  Reconfiguration(SetAdmin set) {
    this.set = set;
  }

  /** Has the configuration logged once even if the edit changes nothing. */
  Reconfiguration insisting(boolean does) {
    insists = does;
    return this;
  }

  /**
   * Returns once a configuration that {@code edit} leaves as it is has been committed. The edit may
   * be applied to its own result, after an attempt whose outcome was unknown.
   */
  SetStatus apply(UnaryOperator<Configuration> edit) {
    try {
      return converge(edit);
    } catch (ArkException | CommandFailure e) {
      if (!mayHaveChanged) {
        throw e;
      }
      throw new CommandFailure(
          CommandFailure.OUTCOME_UNKNOWN,
          e.getMessage() + " Some of the change may have been made; see \"ark status\".");
    }
  }

  private SetStatus converge(UnaryOperator<Configuration> edit) {
    var patience = new Patience(set.timeout().multipliedBy(TIMEOUTS_PER_CHANGE));
    String obstacle =
        "A change of members is still under way; it needs a majority of both the old and the new"
            + " voters.";
    do {
      SetStatus status = set.primaryStatus();
      if (status.getChanging()) {
        continue;
      }
      Configuration current = SetAdmin.configuration(status);
      Configuration wanted = edit.apply(current);
      if (isSame(wanted, current) && (mayHaveChanged || !insists)) {
        return status;
      }
      try {
        var request =
            ReconfigureRequest.newBuilder()
                .setSetId(status.getSetId())
                .setBasedOn(status.getConfigurationGtid())
                .setConfiguration(wanted);
        SetAdmin.await(set.answering().reconfigure(request.build()));
        mayHaveChanged = true;
      } catch (ArkException e) {
        mayHaveChanged |= e instanceof OutcomeUnknownException;
        obstacle = String.valueOf(e.getMessage());
        if (!isPassing(e, status)) {
          throw e;
        }
      }
    } while (patience.remains());
    throw new CommandFailure(obstacle);
  }

  static boolean isSame(Configuration one, Configuration other) {
    return Set.copyOf(one.getMembersList()).equals(Set.copyOf(other.getMembersList()))
        && Set.copyOf(one.getWriteConcernsList()).equals(Set.copyOf(other.getWriteConcernsList()));
  }

  private boolean isPassing(ArkException failure, SetStatus before) {
    if (failure.code() == Failure.Code.REFUSED) {
      SetStatus now = set.primaryStatus();
      return now.getChanging()
          || now.getTerm() != before.getTerm()
          || !now.getConfigurationGtid().equals(before.getConfigurationGtid());
    }
    return failure.code() != Failure.Code.INVALID && failure.code() != Failure.Code.DENIED;
  }
}
