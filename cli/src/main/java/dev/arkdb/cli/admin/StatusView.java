package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Gtid;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.NamedWriteConcern;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.Version;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A set's status as a table or as JSON. */
final class StatusView {
  private StatusView() {}

  static void print(SetStatus status, FormatOption format) {
    format.print(json(status), text(status));
  }

  static Json.Fields json(SetStatus status) {
    return Json.of("setId", orNull(status.getSetId()))
        .and("term", status.getTerm())
        .and("primary", orNull(status.getPrimary()))
        .and("members", status.getMembersList().stream().map(StatusView::json).toList())
        .and("writeConcerns", status.getWriteConcernsList().stream().map(StatusView::json).toList())
        .and("changing", status.getChanging())
        .and("warnings", status.getWarningsList())
        .and("featureLevel", status.getSetId().isEmpty() ? null : status.getFeatureLevel());
  }

  /** Each member stands under the one that it pulls from. */
  static String text(SetStatus status) {
    if (status.getSetId().isEmpty()) {
      String note = status.getSelf().getNote();
      return "This member belongs to no set. Found one with \"ark init\", or admit it with \"ark"
          + " member add\"."
          + (note.isEmpty() ? "" : "\n" + Table.printable(note));
    }
    var lines = new ArrayList<String>();
    lines.add(
        "Set "
            + status.getSetId()
            + ", term "
            + status.getTerm()
            + ", "
            + (status.getPrimary().isEmpty() ? "no primary" : "primary " + status.getPrimary()));
    lines.add("");
    lines.addAll(tree(status));
    var remarks = new ArrayList<String>();
    remarks.add("Feature level " + status.getFeatureLevel() + ". " + releases(status));
    status
        .getWriteConcernsList()
        .forEach(concern -> remarks.add("Write concern: " + Specs.describe(concern)));
    if (status.getChanging()) {
      remarks.add("A change of the configuration is under way.");
    }
    status.getMembersList().stream()
        .filter(member -> !member.getNote().isEmpty())
        .forEach(member -> remarks.add(name(member) + ": " + member.getNote()));
    status.getWarningsList().forEach(warning -> remarks.add("Warning: " + warning));
    lines.add("");
    remarks.forEach(remark -> lines.add(Table.printable(remark)));
    return String.join("\n", lines);
  }

  private static String releases(SetStatus status) {
    var names = new LinkedHashMap<String, List<String>>();
    for (MemberStatus member : status.getMembersList()) {
      names.computeIfAbsent(release(member), key -> new ArrayList<>()).add(name(member));
    }
    return names.entrySet().stream()
        .map(group -> group.getKey() + ": " + String.join(", ", group.getValue()) + ".")
        .collect(Collectors.joining(" "));
  }

  private static String release(MemberStatus member) {
    return member.getFeatureLevel() == 0
        ? "Release not known"
        : "Release " + member.getRelease() + ", which supports level " + member.getFeatureLevel();
  }

  private static List<String> tree(SetStatus status) {
    var table = new Table("NAME", "ADDRESS", "ROLE", "VOTING", "LAST", "COMMIT", "LAG", "TAGS");
    var left = new ArrayList<>(status.getMembersList());
    Version newest =
        left.stream()
            .map(member -> Version.of(member.getLastGtid()))
            .max(Comparator.naturalOrder())
            .orElse(Version.START);
    // Roots first. Stale reports can form a loop, whose members then start a tree of their own.
    left.sort(
        Comparator.<MemberStatus, Boolean>comparing(member -> member.getRole() != Role.PRIMARY)
            .thenComparing(member -> !member.getSyncSource().isEmpty()));
    while (!left.isEmpty()) {
      addBranch(table, left.remove(0), "", "", left, newest);
    }
    return table.takeLines();
  }

  private static void addBranch(
      Table table,
      MemberStatus member,
      String twig,
      String indent,
      List<MemberStatus> left,
      Version newest) {
    Member about = member.getMember();
    table.add(
        twig + about.getName(),
        about.getAddress(),
        member.getRole(),
        about.getVoting() ? "yes" : "no",
        Version.of(member.getLastGtid()),
        Version.of(member.getCommitGtid()),
        lag(member, newest),
        Specs.join(about.getTagsMap(), "="));
    List<MemberStatus> pulling =
        left.stream().filter(other -> other.getSyncSource().equals(about.getName())).toList();
    left.removeAll(pulling);
    for (int i = 0; i < pulling.size(); i++) {
      boolean last = i == pulling.size() - 1;
      addBranch(
          table,
          pulling.get(i),
          indent + (last ? "└─ " : "├─ "),
          indent + (last ? "   " : "│  "),
          left,
          newest);
    }
  }

  /** In entries. They are numbered afresh in each term, so across terms only a floor is known. */
  static String lag(MemberStatus member, Version newest) {
    Gtid last = member.getLastGtid();
    if (member.getRole() == Role.UNREACHABLE) {
      return "?";
    }
    return last.getTerm() == newest.term()
        ? Long.toString(Math.max(0, newest.opid() - last.getOpid()))
        : ">" + newest.opid();
  }

  static Json.Fields json(MemberStatus member) {
    Member about = member.getMember();
    return Json.of("name", about.getName())
        .and("address", about.getAddress())
        .and("role", member.getRole())
        .and("voting", about.getVoting())
        .and("priority", about.getPriority())
        .and("tags", new TreeMap<>(about.getTagsMap()))
        .and("lastGtid", Version.of(member.getLastGtid()))
        .and("commitGtid", Version.of(member.getCommitGtid()))
        .and("syncSource", orNull(member.getSyncSource()))
        .and("caughtUp", member.getCaughtUp())
        .and("inDoubt", member.getInDoubt())
        .and("dataDiffers", member.getDataDiffers())
        .and("note", orNull(member.getNote()))
        .and("release", orNull(member.getRelease()))
        .and("featureLevel", member.getFeatureLevel() == 0 ? null : member.getFeatureLevel());
  }

  private static Json.Fields json(NamedWriteConcern concern) {
    return Json.of("name", concern.getName())
        .and("tags", new TreeMap<>(concern.getTagsMap()))
        .and("majority", !concern.getWithoutMajority());
  }

  private static String name(MemberStatus member) {
    return member.getMember().getName();
  }

  private static @Nullable String orNull(String text) {
    return text.isEmpty() ? null : text;
  }
}
