package dev.arkdb.cli.lock;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;

/**
 * A second process, which stops the command when ark cannot, because ark was killed or suspended.
 * It is in a session of its own, out of reach of the terminal and of signals to ark's group.
 *
 * <p>Each line of its input is a deadline and the command's pid, or 0. A deadline is a value of
 * {@link System#nanoTime}, which is one clock for all processes on Linux and macOS. A duration
 * would be stale if ark were suspended before it had written it.
 */
public final class Watchdog {
  private static final String READY = "ready";
  private static final String END_OF_INPUT = "";
  private static final String IN_OWN_SESSION =
      """
      PATH=$PATH:/usr/bin:/bin
      command -v setsid >/dev/null && exec setsid "$@"
      exec perl -MPOSIX -e 'POSIX::setsid(); exec @ARGV' -- "$@"
      """;

  private final Process process;
  private final BufferedReader news;
  private final PrintStream orders;

  /** Returns once it is on guard. The grace is the time from its SIGTERM to its SIGKILL. */
  Watchdog(long mark, long since, long graceNanos) throws IOException {
    var builder =
        new ProcessBuilder(
            "/bin/sh",
            "-c",
            IN_OWN_SESSION,
            "ark",
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx64m",
            "-Xms4m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-XX:-UsePerfData",
            "-cp",
            ownJar(),
            Watchdog.class.getName(),
            Long.toString(mark),
            Long.toString(since),
            Long.toString(ProcessHandle.current().pid()),
            Long.toString(graceNanos));
    List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS")
        .forEach(builder.environment()::remove);
    process = builder.redirectErrorStream(true).start();
    news = process.inputReader(UTF_8);
    orders = new PrintStream(process.getOutputStream(), true, UTF_8);
    var complaints = new StringBuilder();
    for (String line = news.readLine(); !READY.equals(line); line = news.readLine()) {
      if (line == null) {
        throw new IOException(
            "The command did not run, since its watchdog, which needs setsid or perl, did not"
                + " start:"
                + complaints);
      }
      complaints.append(' ').append(line);
    }
  }

  private static String ownJar() throws IOException {
    try {
      return Path.of(Watchdog.class.getProtectionDomain().getCodeSource().getLocation().toURI())
          .toString();
    } catch (URISyntaxException e) {
      throw new IOException(e);
    }
  }

  long pid() {
    return process.pid();
  }

  boolean isAlive() {
    return process.isAlive();
  }

  CompletableFuture<?> onExit() {
    return process.onExit();
  }

  void allow(long deadline, long command) {
    orders.println(deadline + " " + command);
  }

  /** Whether a deadline has passed while something was still running. */
  boolean hasStruck() throws IOException {
    return news.ready();
  }

  void dismiss() {
    process.destroyForcibly();
  }

  public static void main(String[] arguments) throws InterruptedException {
    var done = new CompletableFuture<Void>();
    // A SIGTERM to a whole service or container must not leave the command unguarded.
    Runtime.getRuntime().addShutdownHook(new Thread(done::join));
    try {
      var offspring =
          new Offspring(
              Long.parseLong(arguments[0]),
              Long.parseLong(arguments[1]),
              Long.parseLong(arguments[2]),
              ProcessHandle.current().pid());
      guard(offspring, Long.parseLong(arguments[3]));
    } finally {
      done.complete(null);
    }
  }

  private static void guard(Offspring offspring, long graceNanos) throws InterruptedException {
    BlockingQueue<String> lines = input();
    // The first search loads the code, for which there is no time at a deadline.
    offspring.isGone();
    System.out.println(READY);
    long deadline = System.nanoTime();
    long command = 0;
    String line = lines.take();
    while (line != null && !line.equals(END_OF_INPUT)) {
      String[] words = line.split(" ", -1);
      deadline = Long.parseLong(words[0]);
      if (command == 0 && !words[1].equals("0")) {
        command = Long.parseLong(words[1]);
        ProcessHandle.of(command).ifPresent(offspring::add);
      }
      line = lines.poll(deadline - System.nanoTime(), NANOSECONDS);
    }
    if (line != null) {
      offspring.terminate(Offspring.within(Math.min(graceNanos, deadline - System.nanoTime())));
    } else if (!offspring.isGone()) {
      System.out.println("struck");
    }
    offspring.kill(Offspring.within(SECONDS.toNanos(60)));
  }

  private static BlockingQueue<String> input() {
    var lines = new LinkedBlockingQueue<String>();
    var reader =
        new Thread(
            () -> {
              try {
                new BufferedReader(new InputStreamReader(System.in, UTF_8))
                    .lines()
                    .forEach(lines::add);
              } finally {
                lines.add(END_OF_INPUT);
              }
            });
    reader.setDaemon(true);
    reader.start();
    return lines;
  }
}
