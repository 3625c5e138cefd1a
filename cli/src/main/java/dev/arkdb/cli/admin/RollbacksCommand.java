package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.api.v1.RolledBackWrite;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.FormatOption;
import dev.arkdb.cli.Json;
import dev.arkdb.cli.Output;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.Table;
import dev.arkdb.cli.records.BatchFormat;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.Version;
import dev.arkdb.client.transport.Address;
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
      "List the writes that rollbacks removed, from every member that can be reached, oldest"
          + " first.",
      "None of them was confirmed by a majority. With -o json, each line is a batch for \"ark"
          + " batch\"."
    },
    footer = {"  ark rollbacks", "  ark rollbacks -o json > lost.jsonl && ark batch lost.jsonl"})
public final class RollbacksCommand implements Runnable {
  @Option(names = "--after", paramLabel = "GTID", description = "Only writes after this one.")
  private Version after = Version.START;

  @Mixin private FormatOption format;
  @Mixin private SetOptions options;

  @Override
  public void run() {
    var table = new Table("GTID", "MEMBER", "CHANGE", "COLLECTION", "KEY", "VALUE");
    PriorityQueue<Cursor> cursors = cursors(new SetAdmin(options));
    Version last = null;
    try (var out = new Output()) {
      while (!cursors.isEmpty()) {
        Cursor cursor = cursors.remove();
        // Several members may have rolled back the same write.
        if (cursor.gtid().compareTo(after) > 0 && !cursor.gtid().equals(last)) {
          last = cursor.gtid();
          print(cursor, table, out);
        }
        if (cursor.advance()) {
          cursors.add(cursor);
        }
      }
    }
    if (last == null) {
      Output.note("No rolled-back write was found.");
    }
  }

  private void print(Cursor cursor, Table table, Output out) {
    List<Operation> operations = cursor.write.getOperationsList();
    if (format.isJson()) {
      out.line(
          Json.write(
              Json.of("gtid", cursor.gtid())
                  .and("member", cursor.name)
                  .and("operations", operations.stream().map(BatchFormat::write).toList())));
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
  private static PriorityQueue<Cursor> cursors(SetAdmin set) {
    SetStatus status = set.status();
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
        Output.note(
            "Warning: "
                + member.getName()
                + " cannot be reached at "
                + member.getAddress()
                + ", so its rollbacks are not listed.");
      }
    }
    return cursors;
  }

  /** Steps through one member's list, a page at a time. */
  private static final class Cursor {
    final String name;
    RolledBackWrite write = RolledBackWrite.getDefaultInstance();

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
        page =
            response.getWritesList().stream()
                .filter(each -> each.getOperationsCount() > 0)
                .iterator();
        nextPage = response.getNext().isEmpty() ? null : response.getNext();
      }
      boolean more = page.hasNext();
      write = more ? page.next() : write;
      return more;
    }
  }
}
