package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.contract.Reply;
import java.util.function.Consumer;

/** The reply to a request, once it has come. */
public final class Outcome<T> implements Reply<T> {
  private final Consumer<Outcome<T>> listener;
  private boolean over;
  private boolean abandoned;
  private T result;
  private Reply.Problem problem;
  private String message;

  public Outcome(Consumer<Outcome<T>> listener) {
    this.listener = listener;
  }

  public Outcome() {
    this(outcome -> {});
  }

  @Override
  public void done(T value) {
    result = value;
    end();
  }

  @Override
  public void failed(Reply.Problem cause, String text) {
    problem = cause;
    message = text;
    end();
  }

  public void abandon() {
    abandoned = true;
  }

  @Override
  public boolean isAbandoned() {
    return abandoned;
  }

  private void end() {
    Violation.unless(!over, "A request is answered once", () -> result + ", " + message);
    over = true;
    listener.accept(this);
  }

  public boolean isOver() {
    return over;
  }

  public boolean succeeded() {
    return over && problem == null;
  }

  public T result() {
    return result;
  }

  public Reply.Problem problem() {
    return problem;
  }

  public String message() {
    return message;
  }
}
