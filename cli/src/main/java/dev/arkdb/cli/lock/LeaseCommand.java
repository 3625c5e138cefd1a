package dev.arkdb.cli.lock;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.data.LeaseId;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Lease;
import dev.arkdb.client.LeaseInfo;
import dev.arkdb.client.Leases;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "lease",
    description = "Manage leases. One that is not renewed in time ends, and its keys go with it.",
    subcommands = {
      LeaseCommand.Grant.class,
      LeaseCommand.KeepAlive.class,
      LeaseCommand.Revoke.class,
      LeaseCommand.Show.class,
      LeaseCommand.ListAll.class
    },
    footer = {
      "  ID=$(ark lease grant 10s)",
      "  ark put services web-1 10.0.0.7 --lease $ID",
      "  ark lease keep-alive $ID"
    })
public final class LeaseCommand {
  /** What each of these commands takes. */
  abstract static class Base implements Runnable {
    @Mixin FormatOption format;
    @Mixin private SetOptions set;

    @Override
    public final void run() {
      try (ArkClient ark = set.connect()) {
        run(ark.leases());
      }
    }

    abstract void run(Leases leases);
  }

  /** One on a lease that exists. */
  abstract static class OnLease extends Base {
    @Parameters(
        index = "0",
        paramLabel = "ID",
        converter = LeaseId.class,
        description = "The lease.")
    long id;

    CommandFailure gone() {
      return new CommandFailure(
          CommandFailure.NO_SUCH_KEY,
          "The lease " + LeaseId.text(id) + " has ended, or never existed.");
    }
  }

  @Command(
      name = "grant",
      description = "Begin a lease, and print its id.",
      footer = "  ark lease grant 10s")
  static final class Grant extends Base {
    @Parameters(index = "0", paramLabel = "TTL", description = "Its time to live: 1s or more.")
    private Duration ttl;

    @Override
    void run(Leases leases) {
      String id = LeaseId.text(leases.grant(ttl));
      format.print(Json.of("id", id).and("ttlMillis", ttl.toMillis()), id);
    }
  }

  @Command(
      name = "keep-alive",
      description = "Renew a lease until Ctrl-C. Exits with 3 if it ends.",
      footer = {"  ark lease keep-alive $ID", "  ark lease keep-alive $ID --once"})
  static final class KeepAlive extends OnLease {
    @Option(names = "--once", description = "Renew it once, and exit.")
    private boolean once;

    @Override
    void run(Leases leases) {
      Lease lease = leases.keepAlive(id).orElseThrow(this::gone);
      format.print(
          Json.of("id", LeaseId.text(id)).and("ttlMillis", lease.timeToLive().toMillis()),
          (once ? "Renewed " : "Renewing ")
              + LeaseId.text(id)
              + " for "
              + seconds(lease.timeToLive())
              + ".");
      if (!once) {
        lease.ended().join();
        throw gone();
      }
    }
  }

  @Command(
      name = "revoke",
      description = "End a lease, and delete its keys. Exits with 3 if there is none.",
      footer = "  ark lease revoke $ID")
  static final class Revoke extends OnLease {
    @Override
    void run(Leases leases) {
      if (!leases.revoke(id)) {
        throw gone();
      }
      format.print(Json.of("id", LeaseId.text(id)), "Revoked " + LeaseId.text(id) + ".");
    }
  }

  @Command(
      name = "show",
      description = "Print a lease with its keys. Exits with 3 if there is none.",
      footer = "  ark lease show $ID")
  static final class Show extends OnLease {
    @Override
    void run(Leases leases) {
      LeaseInfo lease = leases.inspect(id).orElseThrow(this::gone);
      var lines = new ArrayList<>(table(List.of(lease)));
      if (!lease.keys().isEmpty()) {
        var keys = new Table("COLLECTION", "KEY");
        lease.keys().forEach(key -> keys.add(key.collection(), key.key()));
        lines.add("");
        lines.addAll(keys.takeLines());
      }
      List<Json.Fields> keys =
          lease.keys().stream()
              .map(key -> Json.of("collection", key.collection()).and("key", key.key()))
              .toList();
      format.print(json(lease).and("keys", keys), String.join("\n", lines));
    }
  }

  @Command(name = "list", description = "List the leases.", footer = "  ark lease list")
  static final class ListAll extends Base {
    @Override
    void run(Leases leases) {
      List<LeaseInfo> all = leases.list();
      try (var out = new Output()) {
        if (format.isJson()) {
          all.forEach(lease -> out.line(Json.write(json(lease))));
        } else if (!all.isEmpty()) {
          table(all).forEach(out::line);
        }
      }
    }
  }

  private static List<String> table(List<LeaseInfo> leases) {
    var table = new Table("ID", "TTL", "REMAINING");
    leases.forEach(
        lease ->
            table.add(
                LeaseId.text(lease.id()), seconds(lease.timeToLive()), seconds(lease.remaining())));
    return table.takeLines();
  }

  private static Json.Fields json(LeaseInfo lease) {
    return Json.of("id", LeaseId.text(lease.id()))
        .and("ttlMillis", lease.timeToLive().toMillis())
        .and("remainingMillis", lease.remaining().toMillis());
  }

  private static String seconds(Duration time) {
    return BigDecimal.valueOf(time.toMillis(), 3).stripTrailingZeros().toPlainString() + "s";
  }
}
