package dev.arkdb.cli.rights;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Grant;
import dev.arkdb.api.v1.Right;
import dev.arkdb.api.v1.RightsResponse;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Table;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.Range;
import dev.arkdb.client.Users;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "role",
    description = "Add roles, and grant them rights to collections and prefixes.",
    subcommands = {
      RoleCommand.Add.class,
      RoleCommand.Remove.class,
      RoleCommand.Show.class,
      RoleCommand.Listing.class,
      RoleCommand.Give.class,
      RoleCommand.Revoke.class
    },
    footer = {
      "  ark role add billing",
      "  ark role grant billing read-write invoices --prefix eu/"
    })
public final class RoleCommand {
  private static final List<String> BUILT_IN = List.of("admin", "read-write", "read-only");

  private abstract static class OfOne extends UsersCommand {
    @Parameters(index = "0", paramLabel = "ROLE", description = "The role.")
    String name;

    void say(String before, String after) {
      format.print(Json.of("name", name), before + " " + Words.quoted(name) + after);
    }
  }

  @Command(
      name = "add",
      description = "Add a role with no rights.",
      footer = "  ark role add billing")
  static final class Add extends OfOne {
    @Override
    void run(Users users) {
      users.addRole(name);
      say("Added the role", ".");
    }
  }

  @Command(
      name = "remove",
      description = "Remove a role. Its users lose it.",
      footer = "  ark role remove billing")
  static final class Remove extends OfOne {
    @Override
    void run(Users users) {
      users.removeRole(name);
      say("Removed the role", ".");
    }
  }

  @Command(name = "show", description = "Show a role's rights.", footer = "  ark role show billing")
  static final class Show extends OfOne {
    @Override
    void run(Users users) {
      var table = new Table("RIGHTS", "COLLECTION", "KEYS");
      RightsResponse.Role role = users.role(name);
      for (Grant grant : role.getGrantsList()) {
        table.add(
            String.join(", ", rightsOf(grant)),
            grant.getCollection().isEmpty() ? "(all)" : grant.getCollection(),
            keysOf(grant));
      }
      print(List.of(json(role)), table);
    }

    private static String keysOf(Grant grant) {
      if (!grant.getPrefix().isEmpty()) {
        return "prefix " + Table.printable(grant.getPrefix());
      } else if (grant.getEnd().equals(grant.getStart().concat(ByteString.copyFrom(new byte[1])))) {
        return "key " + Table.printable(grant.getStart());
      } else if (grant.hasEnd()) {
        return "from "
            + Table.printable(grant.getStart())
            + " and below "
            + Table.printable(grant.getEnd());
      }
      return grant.getStart().isEmpty() ? "(all)" : "from " + Table.printable(grant.getStart());
    }
  }

  @Command(name = "list", description = "List the roles.", footer = "  ark role list")
  static final class Listing extends UsersCommand {
    @Override
    void run(Users users) {
      var roles = new ArrayList<>(BUILT_IN.stream().map(users::role).toList());
      roles.addAll(users.roles());
      var table = new Table("NAME", "GRANTS");
      roles.forEach(
          role ->
              table.add(role.getName(), role.getBuiltIn() ? "built in" : role.getGrantsCount()));
      print(roles.stream().map(RoleCommand::json).toList(), table);
    }
  }

  private static List<String> rightsOf(Grant grant) {
    return grant.getRightsList().stream()
        .map(right -> right.name().toLowerCase(Locale.ROOT))
        .toList();
  }

  private static Json.Fields json(RightsResponse.Role role) {
    List<Json.Fields> grants =
        role.getGrantsList().stream()
            .map(
                grant ->
                    Json.of("rights", rightsOf(grant))
                        .and(
                            "collection",
                            grant.getCollection().isEmpty() ? null : grant.getCollection())
                        .and("prefix", grant.getPrefix())
                        .and("start", grant.getStart())
                        .and("end", grant.hasEnd() ? grant.getEnd() : null))
            .toList();
    return Json.of("name", role.getName()).and("builtIn", role.getBuiltIn()).and("grants", grants);
  }

  private abstract static class OfRights extends OfOne {
    @Parameters(
        index = "1",
        paramLabel = "RIGHT",
        description =
            "read, write or read-write. For a whole collection also drop, compact or settings. With"
                + " no collection, leases, for those of other callers.")
    private String right;

    @Parameters(
        index = "2",
        arity = "0..1",
        paramLabel = "COLLECTION",
        defaultValue = "",
        description = "The collection.")
    String collection;

    @Option(
        names = "--prefix",
        paramLabel = "P",
        description = "Only the keys that begin with this.")
    private @Nullable ByteString prefix;

    Right[] rights() {
      if (collection.isEmpty() && !right.equals("leases")) {
        throw CommandFailure.usage("Name the collection after the right.");
      }
      return switch (right) {
        case "read-write" -> new Right[] {Right.READ, Right.WRITE};
        case "read", "write", "drop", "compact", "settings", "leases" ->
            new Right[] {Right.valueOf(right.toUpperCase(Locale.ROOT))};
        default ->
            throw CommandFailure.usage(
                Words.quoted(right)
                    + " is none of read, write, read-write, drop, compact, settings and leases.");
      };
    }

    Range keys() {
      // A variable that was not set must not grant the whole collection.
      if (prefix != null && prefix.isEmpty()) {
        throw CommandFailure.usage(
            "The prefix is empty. For the whole collection, leave --prefix out.");
      }
      return prefix == null ? Range.ALL : Range.prefix(prefix);
    }

    void sayThatIt(String verb) {
      String keys =
          prefix == null ? "" : "the prefix " + Words.quoted(prefix.toStringUtf8()) + " in ";
      say(
          "The role",
          " "
              + verb
              + " "
              + right
              + (collection.isEmpty() ? "" : " for " + keys + Words.quoted(collection))
              + ".");
    }
  }

  @Command(
      name = "grant",
      description = "Add a right to a role.",
      footer = {
        "  ark role grant billing read-write invoices --prefix eu/",
        "  ark role grant janitor compact config"
      })
  static final class Give extends OfRights {
    @Override
    void run(Users users) {
      users.grant(name, collection, keys(), rights());
      sayThatIt("has");
    }
  }

  @Command(
      name = "revoke",
      description =
          "Take back a right, named as it was granted. Other grants for the same keys stay.",
      footer = "  ark role revoke billing write invoices --prefix eu/")
  static final class Revoke extends OfRights {
    @Override
    void run(Users users) {
      users.revoke(name, collection, keys(), rights());
      sayThatIt("has lost its grant of");
    }
  }
}
