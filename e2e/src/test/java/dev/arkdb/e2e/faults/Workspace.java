package dev.arkdb.e2e.faults;

import java.nio.file.Path;

/** The files of one run. {@code e2e/faults} fills scratch/ before it, and deletes it on success. */
record Workspace(Path root) {
  Path launcher() {
    return root.resolve("scratch/ark/bin/ark");
  }

  Path checker() {
    return root.resolve("scratch/linearizable");
  }

  Path etcdTraffic() {
    return root.resolve("scratch/robustness.test");
  }

  Path data(String member) {
    return root.resolve("scratch/data-" + member);
  }

  Path log(String member) {
    return root.resolve(member + ".log");
  }

  Path history(String round) {
    return root.resolve(round + ".jsonl");
  }
}
