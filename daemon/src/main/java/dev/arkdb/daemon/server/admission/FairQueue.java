package dev.arkdb.daemon.server.admission;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/**
 * Requests that wait, in one line for each caller. The next is the one that would finish first if
 * all callers were served at once and at one speed, so a caller that asks for little goes ahead of
 * those that ask for much.
 */
public final class FairQueue {
  /** What to do with the request at the head of a line. */
  public enum Verdict {
    TAKE,
    /** Its caller has to wait, and the others may go ahead. */
    PASS_OVER,
    /** Everyone has to wait. */
    STOP
  }

  /**
   * The most that a line's last request moves the clock on. In full, a crowd with one large request
   * each would use up the lead of a small newcomer long before the crowd was served.
   */
  private static final double LEAVING = 64 << 10;

  /**
   * How far the clock may fall behind the lines, which is the most that a newcomer gains on them.
   */
  private static final double LAG = 2 << 20;

  private static final class Line {
    final ArrayDeque<Request> requests = new ArrayDeque<>();
    double start;
    double finish;
  }

  private final ToLongFunction<Request> cost;
  private final Map<Caller, Line> lines = new HashMap<>();
  private final PriorityQueue<Line> order =
      new PriorityQueue<>(Comparator.comparingDouble(line -> line.finish));

  /** The clock: about the service that a caller would have had, had it always been waiting. */
  private double served;

  public FairQueue(ToLongFunction<Request> cost) {
    this.cost = cost;
  }

  public boolean isEmpty() {
    return lines.isEmpty();
  }

  public void add(Request request) {
    Line line = lines.computeIfAbsent(request.caller, caller -> new Line());
    line.requests.add(request);
    if (line.requests.size() == 1) {
      enter(line);
    }
  }

  /** Hands requests to {@code taker}, which may add others. Returns whether it took any. */
  public boolean serve(Function<Request, Verdict> judge, Consumer<Request> taker) {
    if (lines.isEmpty()) {
      return false;
    }
    var passedOver = new ArrayList<Line>();
    boolean took = false;
    while (!order.isEmpty()) {
      Verdict verdict = judge.apply(order.element().requests.element());
      if (verdict == Verdict.STOP) {
        break;
      } else if (verdict == Verdict.PASS_OVER) {
        passedOver.add(order.remove());
      } else {
        took = true;
        taker.accept(takeFirst());
      }
    }
    order.addAll(passedOver);
    return took;
  }

  /** Takes out the requests that match, for the caller to answer. */
  public List<Request> removeIf(Predicate<Request> matches) {
    var removed = new ArrayList<Request>();
    for (Line line : lines.values()) {
      line.requests.removeIf(request -> matches.test(request) && removed.add(request));
    }
    lines.values().removeIf(line -> line.requests.isEmpty());
    order.removeIf(line -> line.requests.isEmpty());
    return removed;
  }

  private Request takeFirst() {
    Line line = order.remove();
    Request request = line.requests.remove();
    double service = line.finish - line.start;
    double counted = line.requests.isEmpty() ? Math.min(service, LEAVING) : service;
    served = Math.max(line.start - LAG, served + counted / lines.size());
    if (line.requests.isEmpty()) {
      lines.remove(request.caller);
    } else {
      enter(line);
    }
    return request;
  }

  private void enter(Line line) {
    line.start = Math.max(served, line.finish);
    line.finish = line.start + cost.applyAsLong(line.requests.element());
    order.add(line);
  }
}
