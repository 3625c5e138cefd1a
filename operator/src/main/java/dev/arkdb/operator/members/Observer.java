package dev.arkdb.operator.members;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.arkdb.client.Tls;
import dev.arkdb.operator.plan.Report;
import dev.arkdb.operator.plan.Step;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Asks the members of one set for their reports, round after round, and takes steps on them.
 * Nothing here blocks, so one thread can serve every set.
 */
public final class Observer implements AutoCloseable {
  private static final Duration PERIOD = Duration.ofSeconds(1);

  /** A call that failed, and why. */
  public record Refusal(Step.Call call, String why) {}

  private final Line.Dialer dialer;
  private final ScheduledExecutorService timer;
  private final Runnable onChange;
  private final Map<Target, Line> lines = new HashMap<>();
  private Set<Target> targets = Set.of();
  private Map<Target, Answer> answers = Map.of();
  private Optional<Credentials> credentials = Optional.empty();
  private @Nullable Tls tls;
  private Optional<Refusal> refusal = Optional.empty();
  private long round;
  private boolean asking;
  private boolean calling;
  private boolean closed;

  /** {@code onChange} runs on {@code timer} whenever {@link #look} has something new to give. */
  public Observer(Line.Dialer dialer, ScheduledExecutorService timer, Runnable onChange) {
    this.dialer = dialer;
    this.timer = timer;
    this.onChange = onChange;
  }

  /**
   * The latest answers of these members, by name. Empty until all have been asked since the last
   * call ended: a step planned on older answers could found a second set.
   */
  public synchronized Optional<Map<String, Answer>> look(
      Set<Target> members, Optional<Credentials> with) {
    if (!with.equals(credentials)) {
      tls = with.map(Credentials::tls).orElse(null);
      credentials = with;
      hangUp(target -> true);
    }
    targets = Set.copyOf(members);
    hangUp(target -> !targets.contains(target));
    if (calling || !answers.keySet().containsAll(targets)) {
      if (!asking) {
        askAfter(Duration.ZERO);
      }
      return Optional.empty();
    }
    return Optional.of(
        targets.stream()
            .collect(toMap(Target::name, target -> requireNonNull(answers.get(target)))));
  }

  /** Starts a call that was planned on the latest {@link #look}. */
  public synchronized void take(Step.Call call) {
    Target target =
        targets.stream()
            .filter(each -> each.name().equals(call.member()))
            .findFirst()
            .orElseThrow();
    CompletableFuture<?> result = lineTo(target).take(call);
    calling = true;
    round++;
    result.whenComplete(
        (value, error) ->
            // The pause keeps a call that is refused at once from being repeated in a tight loop.
            timer.schedule(
                () -> called(call, error),
                error == null ? 0 : PERIOD.toMillis(),
                TimeUnit.MILLISECONDS));
  }

  public synchronized Optional<Instant> certificateExpiry() {
    return Optional.ofNullable(tls).map(Tls::expiry);
  }

  /** The latest call, if it failed. */
  public synchronized Optional<Refusal> refusal() {
    return refusal;
  }

  private synchronized void called(Step.Call call, @Nullable Throwable error) {
    refusal = Optional.ofNullable(error).map(cause -> new Refusal(call, messageOf(cause)));
    calling = false;
    answers = Map.of();
    askAfter(Duration.ZERO);
  }

  /**
   * Late answers of an earlier round are dropped, or the next step would be planned on a state from
   * before the last.
   */
  private void askAfter(Duration delay) {
    long next = ++round;
    asking = delay.isZero();
    timer.schedule(() -> ask(next), delay.toMillis(), TimeUnit.MILLISECONDS);
  }

  private synchronized void ask(long number) {
    if (closed || calling || number != round) {
      return;
    }
    asking = true;
    var pending = new HashMap<Target, CompletableFuture<Answer>>();
    for (Target target : targets) {
      pending.put(
          target,
          CompletableFuture.completedFuture(target)
              .thenCompose(same -> lineTo(target).ask())
              .handle(Observer::answer));
    }
    CompletableFuture.allOf(pending.values().toArray(new CompletableFuture<?>[0]))
        .thenRunAsync(
            () -> {
              if (record(number, pending)) {
                onChange.run();
              }
            },
            timer);
  }

  private synchronized boolean record(long number, Map<Target, CompletableFuture<Answer>> pending) {
    if (closed || number != round) {
      return false;
    }
    Map<Target, Answer> before = answers;
    answers =
        pending.entrySet().stream()
            .collect(toMap(Map.Entry::getKey, each -> each.getValue().join()));
    // A channel backs off after a failure, and would find a member that is back only much later.
    hangUp(target -> answers.containsKey(target) && answers.get(target).report().isEmpty());
    askAfter(answers.keySet().containsAll(targets) ? PERIOD : Duration.ZERO);
    return !answers.equals(before);
  }

  private static Answer answer(@Nullable Report report, @Nullable Throwable error) {
    return new Answer(
        Optional.ofNullable(report),
        error == null ? "" : "does not answer (" + messageOf(error).replaceFirst("\\.$", "") + ")");
  }

  private static String messageOf(Throwable error) {
    Throwable cause = error.getCause();
    return error instanceof CompletionException && cause != null
        ? messageOf(cause)
        : String.valueOf(error.getMessage());
  }

  private Line lineTo(Target target) {
    return lines.computeIfAbsent(target, same -> dialer.dial(target, tls));
  }

  private void hangUp(Predicate<Target> which) {
    lines.keySet().stream()
        .filter(which)
        .toList()
        .forEach(target -> requireNonNull(lines.remove(target)).close());
  }

  @Override
  public synchronized void close() {
    closed = true;
    hangUp(target -> true);
  }
}
