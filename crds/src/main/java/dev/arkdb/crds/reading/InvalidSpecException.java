package dev.arkdb.crds.reading;

/** A spec that cannot work. The message names the field, the cause and the cure. */
public final class InvalidSpecException extends Exception {
  public InvalidSpecException(String message) {
    super(message);
  }
}
