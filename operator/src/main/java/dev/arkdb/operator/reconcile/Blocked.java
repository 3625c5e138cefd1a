package dev.arkdb.operator.reconcile;

import dev.arkdb.operator.plan.Step;

/** The pass cannot go on. The step says why, for the status. */
public final class Blocked extends Exception {
  private final transient Step step;

  public Blocked(Step step) {
    super(step.message());
    this.step = step;
  }

  public Step step() {
    return step;
  }
}
