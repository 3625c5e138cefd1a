package dev.arkdb.operator.reconcile;

import dev.arkdb.operator.plan.Step;

/** The pass cannot go on. The step says why, for the status. */
final class Blocked extends Exception {
  private final transient Step step;

  Blocked(Step step) {
    super(step.message());
    this.step = step;
  }

  Step step() {
    return step;
  }
}
