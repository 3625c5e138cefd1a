package dev.arkdb.cli.rights;

import dev.arkdb.api.v1.RightsResponse;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.PasswordInput;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Table;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.Users;
import java.io.IOException;
import java.util.ArrayList;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "user",
    description =
        "Add users, and give them roles. A user is known by a password, or by a certificate with"
            + " its name as the CN.",
    subcommands = {
      UserCommand.Add.class,
      UserCommand.Password.class,
      UserCommand.Remove.class,
      UserCommand.Listing.class,
      UserCommand.Give.class,
      UserCommand.Revoke.class
    },
    footer = {"  ark user add ada --password-stdin < password.txt", "  ark user grant ada billing"})
public final class UserCommand {
  private static final String STDIN =
      "Read the password from standard input, or ask for it on a terminal.";

  private abstract static class OfOne extends UsersCommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The user.")
    String name;

    void say(String done) {
      format.print(Json.of("name", name), done.formatted(Words.quoted(name)));
    }
  }

  @Command(
      name = "add",
      description = "Add a user with no rights.",
      footer = "  ark user add ada --password-stdin < password.txt")
  static final class Add extends OfOne {
    @Option(names = "--password-stdin", description = STDIN + " Without this, the user has none.")
    private boolean withPassword;

    @Override
    void run(Users users) throws IOException {
      // That is how etcdctl takes a password. Only the names of Kubernetes' own certificates have a
      // colon.
      if (name.matches("(?!system:)[^:]*:.*")) {
        throw CommandFailure.usage("Give the name alone, and the password with --password-stdin.");
      } else if (withPassword) {
        users.add(name, PasswordInput.forStoring());
      } else {
        users.add(name);
      }
      say(
          "Added the user %s"
              + (withPassword
                  ? "."
                  : ", with no password. A certificate with that CN stands for it."));
    }
  }

  @Command(
      name = "password",
      description = "Give a user a new password. Its tokens end.",
      footer = "  ark user password ada < password.txt")
  static final class Password extends OfOne {
    @Option(names = "--password-stdin", description = STDIN + " That is the default.")
    boolean unused;

    @Override
    void run(Users users) throws IOException {
      users.setPassword(name, PasswordInput.forStoring());
      say("Changed the password of %s.");
    }
  }

  @Command(
      name = "remove",
      description = "Remove a user. Its watches end, and its leases run out.",
      footer = "  ark user remove ada")
  static final class Remove extends OfOne {
    @Override
    void run(Users users) {
      users.remove(name);
      say("Removed the user %s.");
    }
  }

  @Command(
      name = "list",
      description = "List the users and their roles.",
      footer = "  ark user list")
  static final class Listing extends UsersCommand {
    @Override
    void run(Users users) {
      var table = new Table("NAME", "PASSWORD", "ROLES");
      var items = new ArrayList<Json.Fields>();
      for (RightsResponse.User user : users.list()) {
        table.add(
            user.getName(),
            user.getHasPassword() ? "yes" : "no",
            String.join(", ", user.getRolesList()));
        items.add(
            Json.of("name", user.getName())
                .and("password", user.getHasPassword())
                .and("roles", user.getRolesList()));
      }
      print(items, table);
    }
  }

  private abstract static class OfRole extends OfOne {
    @Parameters(index = "1", paramLabel = "ROLE", description = "One of \"ark role list\".")
    String role;

    void sayThatIt(String verb) {
      format.print(
          Json.of("name", name).and("role", role),
          "The user %s %s the role %s.".formatted(Words.quoted(name), verb, Words.quoted(role)));
    }
  }

  @Command(
      name = "grant",
      description = "Give a user a role.",
      footer = "  ark user grant ada admin")
  static final class Give extends OfRole {
    @Override
    void run(Users users) {
      users.grantRole(name, role);
      sayThatIt("has");
    }
  }

  @Command(
      name = "revoke",
      description = "Take a role from a user.",
      footer = "  ark user revoke ada billing")
  static final class Revoke extends OfRole {
    @Override
    void run(Users users) {
      users.revokeRole(name, role);
      sayThatIt("no longer has");
    }
  }
}
