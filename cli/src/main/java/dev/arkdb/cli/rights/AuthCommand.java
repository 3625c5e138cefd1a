package dev.arkdb.cli.rights;

import dev.arkdb.api.v1.RightsResponse;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.Users;
import picocli.CommandLine.Command;

@Command(
    name = "auth",
    description =
        "Turn passwords on or off. With auth on, a caller that has no certificate must log in.",
    subcommands = {AuthCommand.Enable.class, AuthCommand.Disable.class, AuthCommand.Show.class},
    footer = "  ark auth enable")
public final class AuthCommand {
  @Command(
      name = "enable",
      description = "Turn auth on. Without TLS, an administrator with a password must exist.",
      footer = "  ark auth enable")
  static final class Enable extends UsersCommand {
    @Override
    void run(Users users) {
      users.setAuth(true);
      format.print(Json.of("enabled", true), "Auth is on.");
      if (set.tls() == null) {
        Output.note(
            "Without TLS this guards only against mistakes: passwords cross the network as they"
                + " are, and anyone can pose as a member.");
      }
    }
  }

  @Command(
      name = "disable",
      description = "Turn auth off. Certificates go on counting.",
      footer = "  ark auth disable")
  static final class Disable extends UsersCommand {
    @Override
    void run(Users users) {
      users.setAuth(false);
      format.print(Json.of("enabled", false), "Auth is off.");
    }
  }

  @Command(
      name = "status",
      description = "Say whether auth is on, and who you are.",
      footer = "  ark auth status")
  static final class Show extends UsersCommand {
    @Override
    void run(Users users) {
      RightsResponse status = users.status();
      String caller = status.getCaller();
      format.print(
          Json.of("enabled", status.getAuth()).and("user", caller.isEmpty() ? null : caller),
          (status.getAuth() ? "Auth is on." : "Auth is off.")
              + (caller.isEmpty() ? "" : " You are " + Words.quoted(caller) + "."));
    }
  }
}
