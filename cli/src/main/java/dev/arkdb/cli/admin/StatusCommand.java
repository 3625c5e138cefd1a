package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "status",
    description =
        "Show the members, each under the one that it copies from, and how many entries each lags.",
    footer = {"  ark status", "  ark status --watch", "  ark status -o json | jq -r .primary"})
public final class StatusCommand implements Callable<Integer> {
  private static final String CLEAR_SCREEN = "\033[H\033[2J";
  private static final long REFRESH_MILLIS = 500;

  @Option(names = "--watch", description = "Show it again whenever it changes, until Ctrl-C.")
  private boolean watch;

  @Mixin private FormatOption format;
  @Mixin private SetOptions set;

  @Override
  public Integer call() throws InterruptedException {
    var admin = new SetAdmin(set);
    String shown = "";
    String next = render(admin.status());
    boolean inPlace = watch && Output.isTerminal() && !format.isJson();
    while (true) {
      if (!next.equals(shown)) {
        try (var out = new Output()) {
          out.line(
              (inPlace ? CLEAR_SCREEN : shown.isEmpty() || format.isJson() ? "" : "\n") + next);
        }
        shown = next;
      }
      if (!watch) {
        return 0;
      }
      Thread.sleep(REFRESH_MILLIS);
      try {
        next = render(admin.status());
      } catch (CommandFailure outage) {
        String message = String.valueOf(outage.getMessage());
        next = format.isJson() ? Json.write(Json.of("error", message)) : message;
      }
    }
  }

  private String render(SetStatus status) {
    return format.isJson() ? Json.write(StatusView.json(status)) : StatusView.text(status);
  }
}
