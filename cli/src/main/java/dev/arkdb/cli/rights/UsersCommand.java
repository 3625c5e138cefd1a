package dev.arkdb.cli.rights;

import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Users;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Mixin;

/** A command that works on the set's users and roles. */
abstract class UsersCommand implements Callable<Integer> {
  @Mixin FormatOption format;
  @Mixin SetOptions set;

  abstract void run(Users users) throws IOException;

  @Override
  public Integer call() throws IOException {
    try (ArkClient ark = set.connect()) {
      run(ark.users());
    }
    return 0;
  }

  /** Prints one line of JSON for each item, or else the table. */
  void print(List<Json.Fields> items, Table table) {
    try (var out = new Output()) {
      (format.isJson() ? items.stream().map(Json::write).toList() : table.takeLines())
          .forEach(out::line);
    }
  }
}
