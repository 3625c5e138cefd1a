package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.CompareResponse;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** What {@code ark verify --set} does: compares the data of a running set's members. */
public final class DataComparison {
  private final SetAdmin set;

  public DataComparison(SetOptions options) {
    set = new SetAdmin(options);
  }

  /** Returns only if every member has answered, and all with the same digest. */
  public void run(FormatOption format) {
    List<String> members =
        set.primaryStatus().getMembersList().stream()
            .map(each -> each.getMember().getName())
            .toList();
    CompareResponse result = await(members);
    Map<String, String> digests = result.getDigestsMap();
    List<String> silent = members.stream().filter(name -> !digests.containsKey(name)).toList();
    boolean same = Set.copyOf(digests.values()).size() <= 1;
    List<String> differing =
        members.stream()
            .filter(
                name ->
                    !same
                        && digests.containsKey(name)
                        && !result.getMajorityDigest().equals(digests.get(name)))
            .toList();
    Version at = Version.of(result.getPosition());
    var table = new Table("NAME", "DIGEST");
    members.forEach(name -> table.add(name, digests.getOrDefault(name, "no answer")));
    var lines = new ArrayList<>(table.takeLines());
    if (same && silent.isEmpty()) {
      lines.add("Every member holds the same data at " + at + ".");
    }
    format.print(
        Json.of("gtid", at)
            .and("digests", new TreeMap<>(digests))
            .and("differing", differing)
            .and("unanswered", silent),
        String.join("\n", lines));
    if (!same) {
      throw new CommandFailure(
          CommandFailure.DAMAGED_DATA,
          result.getMajorityDigest().isEmpty()
              ? "The members' data differs at %s, and no majority agrees. Compare their exports, keep the member that is right, and rebuild the others."
                  .formatted(at)
              : "At %s the data of %s differs from the majority's. Rebuild each member that differs."
                  .formatted(at, String.join(", ", differing)));
    } else if (!silent.isEmpty()) {
      throw new CommandFailure(
          "The data of %s was not compared. A member must be up, caught up and of this release; see \"ark status\"."
              .formatted(String.join(", ", silent)));
    }
  }

  /** A member that is at work may take as long as its data needs. A silent one gets the timeout. */
  private CompareResponse await(List<String> members) {
    CompareResponse result = SetAdmin.await(set.answering().compare(true));
    var patience = new Patience(set.timeout());
    while (true) {
      if (result.getDigestsMap().containsValue("")) {
        patience = new Patience(set.timeout());
      } else if (result.getDigestsMap().keySet().containsAll(members)) {
        return result;
      }
      if (!patience.remains()) {
        return result;
      }
      result = SetAdmin.await(set.answering().compare(false));
    }
  }
}
