package dev.arkdb.e2e.storage;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.e2e.process.FaultyDisk;
import dev.arkdb.e2e.process.FaultyDisk.Fault;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.e2e.process.Writers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Needs a C compiler, and user namespaces in which to mount a small file system. */
@Tag("slow")
class DiskFaultsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  /** The member with the bad disk is preferred, so it is primary whenever it is fit to be. */
  private void foundAround(MemberProcess preferred) {
    set.found(List.of(preferred.priority(2), set.add("b"), set.add("c")));
    awaitPrimary("a");
  }

  private void awaitPrimary(String... names) {
    eventually("a primary among " + List.of(names))
        .until(() -> List.of(names).contains(set.status().getPrimary()));
  }

  @Test
  void aPrimaryWhoseDiskFillsHandsOverAndReturnsWhenThereIsRoom() throws Exception {
    MemberProcess a = set.add("a");
    Files.createDirectories(a.directory());
    String mount = "mount -t tmpfs -o size=128m tmpfs \"$0\" && exec \"$@\"";
    foundAround(a.wrappedIn("unshare", "-Urm", "sh", "-c", mount, a.directory().toString()));
    Path filler = Path.of("/proc/" + a.pid() + "/root" + a.directory(), "filler");
    // Were the mount not there, this test would fill the machine's own disk.
    assertThat(filler.getParent().toFile().getTotalSpace()).isEqualTo(128 << 20);

    try (var writers = new Writers(set.client(), 4)) {
      writers.awaitMore(100);
      assertThatThrownBy(() -> Files.write(filler, new byte[128 << 20]))
          .isInstanceOf(IOException.class);
      awaitPrimary("b", "c");
      writers.awaitMore(200);
      assertThat(a.isAlive()).isTrue();
      assertThat(a.view().orElseThrow().toString()).contains("full");

      Files.delete(filler);
      awaitPrimary("a");
      writers.awaitMore(100);
      writers.assertNothingLost();
    }
    set.assertEqualData(Writers.COLLECTION);
  }

  @Test
  void aPrimaryWhoseSyncHangsIsReplacedAndOneWhoseSyncFailsStops() throws Exception {
    var disk = new FaultyDisk(set.scratch());
    MemberProcess a = disk.under(set.add("a"));
    foundAround(a);

    try (var writers = new Writers(set.client(), 4)) {
      writers.awaitMore(100);
      disk.begin(Fault.HANG);
      awaitPrimary("b", "c");
      writers.awaitMore(200);
      disk.end(Fault.HANG);
      awaitPrimary("a");

      disk.begin(Fault.FAIL);
      assertThat(a.awaitExit()).isEqualTo(1);
      assertThat(a.log()).contains("Cannot sync", "Check the disk");
      writers.awaitMore(100);
      disk.end(Fault.FAIL);
      a.start();
      awaitPrimary("a");
      writers.assertNothingLost();
    }
    set.assertEqualData(Writers.COLLECTION);
  }
}
