package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Failure;

/** How a future of the {@link DataService} fails. */
public final class CallFailed extends RuntimeException {
  private static final long serialVersionUID = 1;

  public final transient Failure failure;

  CallFailed(Failure failure) {
    super(failure.getMessage(), null, false, false);
    this.failure = failure;
  }

  /** What a future ended with. It is empty if that was something else. */
  public static Failure failureOf(Throwable error) {
    return Loops.causeOf(error) instanceof CallFailed known
        ? known.failure
        : Failure.getDefaultInstance();
  }
}
