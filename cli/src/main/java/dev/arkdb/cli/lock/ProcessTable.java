package dev.arkdb.cli.lock;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** Lists the running processes, and which of them bear a mark. */
final class ProcessTable {
  record Row(long pid, long parent, boolean marked) {}

  // The fields of /proc/PID/stat, counted from the one after the name.
  private static final int STATE = 0;
  private static final int PARENT = 1;
  private static final int THREADS = 17;
  private static final int STARTED = 19;

  private ProcessTable() {}

  /** The variable in the environment that is the mark. Nested locks each have their own. */
  static String variable(long mark) {
    return "ARK_LOCK_" + mark;
  }

  /** When a process began, for {@link #read}. It is 0 where the system does not say. */
  static long startOf(long pid) {
    String[] stat = stat(Long.toString(pid));
    return stat.length > STARTED ? Long.parseLong(stat[STARTED]) : 0;
  }

  /** Those that began before {@code since} may be left out. */
  static List<Row> read(long mark, long since) {
    return new File("/proc/self/stat").exists() ? fromProc(mark, since) : fromPs(mark);
  }

  /**
   * A process can clear or overwrite its environment, and hide it. So the launcher also puts the
   * mark into the limit on file locks, which is inherited and public, and which Linux ignores.
   */
  private static List<Row> fromProc(long mark, long since) {
    var rows = new ArrayList<Row>();
    for (String pid : Objects.requireNonNullElse(new File("/proc").list(), new String[0])) {
      String[] stat = Character.isDigit(pid.charAt(0)) ? stat(pid) : new String[0];
      if (stat.length > STARTED && Long.parseLong(stat[STARTED]) >= since && runs(stat)) {
        boolean marked =
            file(pid, "limits").contains(" " + mark + " ")
                || file(pid, "environ").contains(variable(mark) + "=");
        rows.add(new Row(Long.parseLong(pid), Long.parseLong(stat[PARENT]), marked));
      }
    }
    return rows;
  }

  /** One whose first thread has ended looks like a zombie too. */
  private static boolean runs(String[] stat) {
    return !stat[STATE].matches("[ZX]") || Long.parseLong(stat[THREADS]) > 1;
  }

  private static String[] stat(String pid) {
    String line = file(pid, "stat");
    return line.substring(line.lastIndexOf(')') + 1).strip().split(" ", -1);
  }

  private static String file(String pid, String name) {
    try (var in = new FileInputStream("/proc/" + pid + "/" + name)) {
      return new String(in.readAllBytes(), ISO_8859_1);
    } catch (IOException goneOrHidden) {
      return "";
    }
  }

  /** For macOS. The letter e adds each environment to its command. */
  static List<Row> fromPs(long mark) {
    var command = "/bin/ps axeww -o pid= -o ppid= -o state= -o command=";
    try {
      Process ps =
          new ProcessBuilder(command.split(" ", -1))
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      try (var out = ps.getInputStream()) {
        return new String(out.readAllBytes(), ISO_8859_1)
            .lines()
            .map(line -> line.strip().split(" +", 4))
            .filter(row -> row.length == 4 && (row[0] + row[1]).matches("[0-9]{2,18}"))
            .filter(row -> !row[2].startsWith("Z"))
            .map(
                row ->
                    new Row(
                        Long.parseLong(row[0]),
                        Long.parseLong(row[1]),
                        row[3].contains(variable(mark) + "=")))
            .toList();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
