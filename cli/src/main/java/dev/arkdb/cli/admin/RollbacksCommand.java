package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.api.v1.RolledBackWrite;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Table;
import dev.arkdb.cli.records.writes.BatchFormat;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.Version;
import dev.arkdb.client.transport.Address;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "rollbacks",
    description = {
      "List the writes that rollbacks removed, oldest first. Exits with 4 if a member could not be"
          + " asked for its own.",
      "With -o json, each line is for \"ark batch\", which writes it back unless its keys have"
          + " changed since."
    },
    footer = {"  ark rollbacks", "  ark rollbacks -o json > lost.jsonl && ark batch lost.jsonl"})
public final class RollbacksCommand implements Runnable {
  @Option(names = "--after", paramLabel = "GTID", description = "Only writes after this one.")
  private Version after = Version.START;

  @Mixin private FormatOption format;
  @Mixin private SetOptions options;

  private final List<String> unreached = new ArrayList<>();

  @Override
  public void run() {
    var table = new Table("GTID", "MEMBER", "CHANGE", "COLLECTION", "KEY", "VALUE");
    var set = new SetAdmin(options);
    SetStatus status = set.status();
    PriorityQueue<Cursor> cursors = cursors(set, status);
    RolledBackWrite last = null;
    try (var out = new Output()) {
      while (!cursors.isEmpty()) {
        Cursor cursor = cursors.remove();
        // Several members may have rolled back the same write.
        if (cursor.gtid().compareTo(after) > 0 && !cursor.write.equals(last)) {
          last = cursor.write;
          print(cursor, status.getSetId(), table, out);
        }
        if (cursor.advance()) {
          cursors.add(cursor);
        }
      }
    }
    if (!unreached.isEmpty()) {
      throw new CommandFailure(
          CommandFailure.OUTCOME_UNKNOWN,
          "The list lacks the rollbacks of the members that cannot be reached: "
              + String.join(", ", unreached)
              + ". Run this again when they are back.");
    } else if (last == null) {
      Output.note("No rolled-back write was found.");
    }
  }

  private void print(Cursor cursor, String setId, Table table, Output out) {
    List<Operation> operations = cursor.write.getOperationsList();
    if (format.isJson()) {
      Json.Fields json =
          Json.of("gtid", cursor.gtid()).and("member", cursor.name).and("setId", setId);
      cursor.since.ifPresent(shared -> json.and("since", shared));
      out.line(
          Json.write(json.and("operations", operations.stream().map(BatchFormat::write).toList())));
      return;
    }
    for (Operation operation : operations) {
      table.add(
          cursor.gtid(),
          cursor.name,
          BatchFormat.op(operation),
          operation.getCollection(),
          BatchFormat.key(operation),
          BatchFormat.value(operation));
    }
    table.takeLines().forEach(out::line);
  }

  /**
   * The endpoints are asked too: a port-forward may be the only way in, or a member was removed.
   */
  private PriorityQueue<Cursor> cursors(SetAdmin set, SetStatus status) {
    var addresses = new LinkedHashSet<>(set.endpoints());
    status
        .getMembersList()
        .forEach(member -> addresses.add(Address.parse(member.getMember().getAddress())));
    var views = new LinkedHashMap<Address, CompletableFuture<Optional<SetStatus>>>();
    addresses.forEach(
        address ->
            views.put(
                address,
                set.member(address)
                    .localStatus()
                    .handle((view, error) -> Optional.ofNullable(view))));
    var cursors = new PriorityQueue<Cursor>(Comparator.comparing(Cursor::gtid));
    var asked = new HashSet<String>();
    views.forEach(
        (address, view) ->
            view.join()
                .filter(own -> own.getSetId().equals(status.getSetId()))
                .ifPresent(
                    own -> {
                      Member self = own.getSelf().getMember();
                      var cursor =
                          new Cursor(
                              self.getName().isEmpty() ? address.toString() : self.getName(),
                              set.member(address));
                      if (asked.add(self.getStorageId()) && cursor.advance()) {
                        cursors.add(cursor);
                      }
                    }));
    for (Member member : SetAdmin.configuration(status).getMembersList()) {
      if (!asked.contains(member.getStorageId())) {
        unreached.add(member.getName() + " at " + member.getAddress());
      }
    }
    return cursors;
  }

  /** Steps through one member's list, a page at a time. */
  private static final class Cursor {
    final String name;
    RolledBackWrite write = RolledBackWrite.getDefaultInstance();

    Optional<Version> since = Optional.empty();

    private final MemberAdmin member;
    private Iterator<RolledBackWrite> page = Collections.emptyIterator();
    private @Nullable String nextPage = "";

    Cursor(String name, MemberAdmin member) {
      this.name = name;
      this.member = member;
    }

    Version gtid() {
      return Version.of(write.getGtid());
    }

    boolean advance() {
      while (!page.hasNext() && nextPage != null) {
        RollbacksResponse response = SetAdmin.await(member.rollbacks(nextPage));
        since =
            Optional.of(response)
                .filter(RollbacksResponse::hasShared)
                .map(each -> Version.of(each.getShared()));
        page = response.getWritesList().iterator();
        nextPage = response.getNext().isEmpty() ? null : response.getNext();
      }
      boolean more = page.hasNext();
      write = more ? page.next() : write;
      return more;
    }
  }
}
