package dev.arkdb.daemon.storage;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.api.v1.RolledBackWrite;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.MessageBuffer;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.wire.WireEntries;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The writes that rollbacks removed (S6), in files of about a megabyte. One file is one page. */
final class Rollbacks {
  static final String UNFINISHED = "rollback.new";

  private static final Pattern NAME = Pattern.compile("rollback(-[0-9a-f]{16}){4}");
  private static final int FILE_BYTES = 1 << 20;

  private static final long KEPT_BYTES = 32 << 20;
  private static final int KEPT_FILES = 1000;
  private static final Logger LOG = LoggerFactory.getLogger(Rollbacks.class);

  private final Disk disk;

  Rollbacks(Disk disk) {
    this.disk = disk;
  }

  /**
   * Returns when the writes among these entries are durable.
   *
   * @param shared the position at which the logs parted, which each file begins with as a no-op.
   *     Where the set has used a term again, a later write can have a lower GTID than these.
   */
  void keep(Stream<Entry> entries, Gtid shared) {
    var written = new HashSet<String>();
    var writes = new ArrayList<Entry>();
    long weight = 0;
    for (Iterator<Entry> each = entries.iterator(); each.hasNext(); ) {
      Entry entry = each.next();
      if (usersMutations(entry).findAny().isPresent()) {
        writes.add(entry);
        weight += entry.weight();
      }
      if (weight >= FILE_BYTES || (!writes.isEmpty() && !each.hasNext())) {
        written.add(write(writes, shared));
        writes.clear();
        weight = 0;
      }
    }
    if (!written.isEmpty()) {
      deleteOldest(written);
    }
  }

  private synchronized void deleteOldest(Set<String> spared) {
    List<String> names = names();
    long bytes = 0;
    for (int newer = 0; newer < names.size(); newer++) {
      String name = names.get(names.size() - 1 - newer);
      try (Disk.File file = disk.open(name)) {
        bytes += file.size();
      }
      if ((bytes > KEPT_BYTES || newer >= KEPT_FILES) && !spared.contains(name)) {
        disk.delete(name);
        LOG.warn(
            "Deleted {}, an old file of rolled-back writes, to make room for newer ones.", name);
      }
    }
  }

  private String write(List<Entry> writes, Gtid shared) {
    var buffer = new MessageBuffer();
    buffer.add(EntryCodec.encode(new Entry(shared, new Entry.NoOp())));
    writes.forEach(entry -> buffer.add(EntryCodec.encode(entry)));
    try (Disk.File file = disk.open(UNFINISHED)) {
      FileHeader.ROLLBACK.writeWhole(file, buffer.take());
    }
    // Named by what it holds, so that a rollback repeated after a crash is not listed twice.
    Gtid first = writes.get(0).gtid();
    Gtid last = writes.get(writes.size() - 1).gtid();
    String name =
        "rollback-%016x-%016x-%016x-%016x"
            .formatted(first.term(), first.opid(), last.term(), last.opid());
    disk.rename(UNFINISHED, name);
    disk.sync();
    return name;
  }

  List<String> names() {
    return disk.list().stream().filter(NAME.asMatchPredicate()).toList();
  }

  /** The page at {@code start}, which is only ever compared with names, never opened as one. */
  RollbacksResponse page(String start) {
    List<String> names = names().stream().filter(name -> name.compareTo(start) >= 0).toList();
    var page = RollbacksResponse.newBuilder();
    if (!names.isEmpty()) {
      for (Entry entry : read(names.get(0))) {
        if (entry.body() instanceof Write) {
          page.addWrites(describe(entry));
        } else {
          page.setShared(EntryCodec.encode(entry.gtid()));
        }
      }
    }
    return page.setNext(names.size() > 1 ? names.get(1) : "").build();
  }

  /** Has no entries if the file has just been deleted as one of the oldest. */
  synchronized List<Entry> read(String name) {
    if (!disk.list().contains(name)) {
      return List.of();
    }
    try (Disk.File file = disk.open(name)) {
      byte[] body = FileHeader.readBody(file, FileHeader.ROLLBACK.read(file), 0);
      return WireEntries.parseFrom(body).getEntriesList().stream().map(EntryCodec::decode).toList();
    } catch (InvalidProtocolBufferException | IllegalArgumentException e) {
      throw damaged(name, e);
    } catch (StorageException e) {
      throw e.kind() == StorageException.Kind.DAMAGED ? damaged(name, e) : e;
    }
  }

  private StorageException damaged(String name, Exception cause) {
    return new StorageException(
        StorageException.Kind.DAMAGED,
        disk.describe(name)
            + " is damaged. It holds only writes that were rolled back, so the member's data is"
            + " unharmed. Move the file out of the directory to list the others.",
        cause);
  }

  private static Stream<Write.Mutation> usersMutations(Entry entry) {
    return entry.mutations().stream().filter(mutation -> StoredKeys.isUsers(mutation.key()));
  }

  private static RolledBackWrite describe(Entry entry) {
    return RolledBackWrite.newBuilder()
        .setGtid(EntryCodec.encode(entry.gtid()))
        .addAllOperations(usersMutations(entry).map(RowCodec::operation).toList())
        .build();
  }
}
