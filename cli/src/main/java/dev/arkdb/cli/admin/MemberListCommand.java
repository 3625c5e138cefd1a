package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "list",
    description = "List the members, with their addresses, roles, votes and tags.",
    footer = {"  ark member list", "  ark member list -o json | jq -r .address"})
final class MemberListCommand implements Runnable {
  @Mixin private FormatOption format;
  @Mixin private SetOptions options;

  @Override
  public void run() {
    var set = new SetAdmin(options);
    SetStatus status = set.status();
    if (status.getSetId().isEmpty()) {
      throw new CommandFailure(StatusView.text(status));
    }
    var table = new Table("NAME", "ADDRESS", "ROLE", "VOTING", "PRIORITY", "TAGS");
    try (var out = new Output()) {
      for (MemberStatus member : status.getMembersList()) {
        Member about = member.getMember();
        if (format.isJson()) {
          out.line(Json.write(StatusView.json(member)));
        }
        table.add(
            about.getName(),
            about.getAddress(),
            member.getRole(),
            about.getVoting() ? "yes" : "no",
            about.getPriority(),
            Specs.join(about.getTagsMap(), "="));
      }
      if (!format.isJson()) {
        table.takeLines().forEach(out::line);
      }
    }
  }
}
