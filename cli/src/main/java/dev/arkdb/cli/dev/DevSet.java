package dev.arkdb.cli.dev;

import static java.util.Objects.requireNonNull;

import dev.arkdb.operator.members.Answer;
import dev.arkdb.operator.members.Observer;
import dev.arkdb.operator.plan.Host;
import dev.arkdb.operator.plan.Observed;
import dev.arkdb.operator.plan.Planner;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.status.Summary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/** Does for processes what the operator and the kubelet do for pods. */
final class DevSet {
  private final String launcher;
  private final Path directory;
  private final Ledger ledger;
  private final Observer observer;
  private final Display display;
  private final Map<String, MemberProcess> processes = new TreeMap<>();
  private boolean stopped;

  DevSet(String launcher, Path directory, Ledger ledger, Observer observer, Display display) {
    this.launcher = launcher;
    this.directory = directory;
    this.ledger = ledger;
    this.observer = observer;
    this.display = display;
  }

  /** Takes at most one step. */
  synchronized void tend(SetFile file) throws IOException {
    Optional<Map<String, Answer>> answers =
        observer.look(
            processes.values().stream()
                .flatMap(each -> each.target().stream())
                .collect(Collectors.toSet()),
            Optional.empty());
    if (stopped || answers.isEmpty()) {
      return;
    }
    var hosts = new ArrayList<Host>();
    for (var each : processes.entrySet()) {
      hosts.add(each.getValue().host(answers.get().get(each.getKey()), file.spec().serveOptions()));
    }
    var observed = new Observed(ledger.setId(), hosts, List.of());
    var planner =
        new Planner(file.layout(), name -> ledger.addressOf(name).toString(), Optional.empty());
    Step step = planner.next(observed);
    ledger.save(
        observed.primary().isPresent() ? observed.setId() : ledger.setId(),
        file.layout().groupsToRun(observed, ledger.groups()));
    if (!file.spec().paused()) {
      take(step);
    }
    display.show(file, new Summary(planner.wanted(), observed, step));
    run(
        ledger.groups().stream().flatMap(group -> group.members().stream()).toList(),
        file.spec().serveOptions());
  }

  private void take(Step step) throws IOException {
    if (step instanceof Step.Call call) {
      display.say(
          call.message()
              + observer
                  .refusal()
                  .filter(last -> last.call().equals(call))
                  .map(last -> " The last attempt failed: " + last.why())
                  .orElse(""));
      observer.take(call);
    } else if (step instanceof Step.Restart restart) {
      display.say(restart.message());
      requireNonNull(processes.get(restart.member())).stop();
      if (restart.data() == Step.Data.SET_ASIDE) {
        Files.move(
            directory.resolve(restart.member()),
            directory.resolve(restart.member() + ".set-aside-" + Instant.now().getEpochSecond()));
      }
    }
  }

  private void run(List<String> names, List<String> options) throws IOException {
    processes.values().removeIf(MemberProcess::isOver);
    processes.forEach(
        (name, process) -> {
          if (!names.contains(name)) {
            process.stop();
          }
        });
    for (String name : names) {
      if (!processes.containsKey(name)) {
        var process = new MemberProcess(launcher, directory, name, ledger.addressOf(name), options);
        processes.put(name, process);
        display.say("Started " + process.describe() + ".");
      }
    }
  }

  /** Returns when every member has ended. */
  synchronized void stop() {
    stopped = true;
    processes.values().stream().map(MemberProcess::stop).toList().forEach(CompletableFuture::join);
  }
}
