package dev.arkdb.e2e.faults;

/** Something that must hold did not. */
final class SuiteFailure extends RuntimeException {
  SuiteFailure(String message) {
    super(message);
  }
}
