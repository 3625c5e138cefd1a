package dev.arkdb.bench.load;

/** A measurement that cannot be made, or cannot be trusted. */
public class BenchFailure extends RuntimeException {
  private static final long serialVersionUID = 1;

  public BenchFailure(String message) {
    super(message);
  }

  public BenchFailure(String message, Throwable cause) {
    super(message, cause);
  }
}
