package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Range;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "health",
    description =
        "Exit with 0 if the set has a primary that a majority follows, and name the members that"
            + " are down, behind or in trouble.",
    footer = {"  ark health", "  ark health --all || page-someone"})
public final class HealthCommand implements Runnable {
  @Option(names = "--all", description = "Exit with 1 if any member is unwell, too.")
  private boolean all;

  @Mixin private FormatOption format;
  @Mixin private SetOptions set;

  @Override
  public void run() {
    SetStatus status;
    try (ArkClient ark = set.connect()) {
      // A primary that is cut off still calls itself one, but serves no linearizable read. This one
      // needs no right.
      ark.collection("ark").page(Range.ALL.before(""));
      status = ark.status();
    } catch (ArkException e) {
      if (format.isJson()) {
        format.print(
            Json.of("health", "down").and("problems", List.of(String.valueOf(e.getMessage()))), "");
      }
      throw new CommandFailure("Down: " + e.getMessage());
    }
    List<String> problems =
        status.getMembersList().stream().flatMap(member -> problem(member).stream()).toList();
    var lines = new ArrayList<String>();
    lines.add(
        "%s: %s is the primary of term %s, and %s of %s members are well."
            .formatted(
                problems.isEmpty() ? "Healthy" : "Degraded",
                Table.printable(status.getPrimary()),
                status.getTerm(),
                status.getMembersCount() - problems.size(),
                status.getMembersCount()));
    problems.forEach(problem -> lines.add(Table.printable(problem)));
    format.print(
        Json.of("health", problems.isEmpty() ? "healthy" : "degraded")
            .and("primary", status.getPrimary())
            .and("term", status.getTerm())
            .and("problems", problems),
        String.join("\n", lines));
    if (all && !problems.isEmpty()) {
      throw new CommandFailure("Not every member is well.");
    }
  }

  private static Optional<String> problem(MemberStatus member) {
    String name = member.getMember().getName();
    if (!member.getNote().isEmpty()) {
      return Optional.of(name + ": " + member.getNote());
    } else if (member.getRole() == Role.UNREACHABLE) {
      return Optional.of(name + " cannot be reached.");
    }
    return member.getRole() == Role.PRIMARY || member.getCaughtUp()
        ? Optional.empty()
        : Optional.of(name + " has not caught up.");
  }
}
