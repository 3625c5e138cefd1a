package dev.arkdb.daemon.server.rights;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.data.rights.RightsEdit;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.server.health.Metrics;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class AuditLogTest {
  @Test
  void aFloodOfRefusalsIsBoundedAndHidesNoChangeOfRights() {
    var now = new AtomicLong();
    var audit = new AuditLog(now::get, new Metrics(""));
    var written = new ByteArrayOutputStream();
    PrintStream before = System.err;
    System.setErr(new PrintStream(written, true, UTF_8));
    try {
      for (int call = 0; call < 1_000; call++) {
        audit.refused("somewhere", "a get", Gate.denied(Failure.Reason.OTHER, "No."));
      }
      audit.changed("root", new Gtid(1, 2), new RightsEdit.RemoveUser("ada").deed());
      now.addAndGet(TimeUnit.MINUTES.toNanos(1));
      audit.sweep();
    } finally {
      System.setErr(before);
    }

    assertThat(written.toString(UTF_8))
        .contains("by root: user-remove ada", "900 more refused calls");
    assertThat(written.toString(UTF_8).lines().filter(line -> line.contains("from somewhere")))
        .hasSize(AuditLog.LINES_PER_PERIOD);
  }
}
