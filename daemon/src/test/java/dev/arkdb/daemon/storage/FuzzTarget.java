package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.storage.disk.DiskPage;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.MessageBuffer;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.format1.OldDirectory;
import dev.arkdb.daemon.storage.journal.Epoch;
import dev.arkdb.daemon.storage.journal.JournalFile;
import dev.arkdb.daemon.storage.rig.Entries;
import dev.arkdb.daemon.storage.rig.Fixtures;
import dev.arkdb.daemon.storage.rig.Model;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.daemon.wire.WireEnvelope;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;
import org.mapdb.DBException;

/**
 * The parsers of storage, as Jazzer drives them. Each target puts valid checksums around its input,
 * or the fuzzer would never get past them. Input must be refused by name, or else give a whole
 * store.
 */
public enum FuzzTarget {
  JOURNAL {
    @Override
    byte[] seed() {
      var changes = new MessageBuffer();
      JournalFile.encode(new Change.Vote(3), changes);
      BRIEF.log().forEach(entry -> JournalFile.encode(new Change.Append(entry), changes));
      JournalFile.encode(new Change.Commit(new Gtid(2, 1)), changes);
      JournalFile.encode(new Change.TruncateAfter(new Gtid(2, 1)), changes);
      return changes.take();
    }

    @Override
    void feed(byte[] input) {
      SimulatedDisk disk = copy(EMPTY);
      Epoch epoch = Manifest.read(disk).epoch();
      var journal = new JournalFile(disk.open(JournalFile.name(epoch.generation())));
      journal.append(epoch, JournalFile.FIRST_RECORD, 1, List.of(input));
      new Rig(disk, 2).store.close();
      assertWhole(disk);
    }
  },

  /** Of format 1. The input is the header's format and fields, then the number of each page. */
  REDO {
    @Override
    byte[] seed() {
      byte[] redo = INSIDE_CHECKPOINT.contents("redo");
      return ByteBuffer.allocate(52).put(redo, 8, 52).array();
    }

    @Override
    void feed(byte[] input) {
      SimulatedDisk disk = copy(INSIDE_CHECKPOINT);
      byte[] header = Arrays.copyOf(disk.contents("redo"), FileHeader.SIZE);
      ByteBuffer in = ByteBuffer.wrap(input);
      in.get(header, 8, Math.min(52, input.length));
      disk.overwrite("redo", 0, DamageTest.inFormat(ByteBuffer.wrap(header).getInt(8), header));
      for (int index = 0; index < 32 && in.remaining() >= Integer.BYTES; index++) {
        ByteBuffer page = ByteBuffer.allocate(DiskPage.SIZE);
        DiskPage.write(in.getInt(), new byte[DiskPage.SIZE], page);
        disk.overwrite("redo", DiskPage.position(index), page.array());
      }
      // Pages that are valid, and zeros where MapDB had its own, are more than a checksum can tell.
      try (var old = new OldDirectory(disk)) {
        old.checkPages();
      } catch (DBException e) {
        throw StorageException.damaged("redo", "its pages are not MapDB's");
      }
    }
  },

  SNAPSHOT {
    @Override
    byte[] seed() {
      Model model = BRIEF.committing(4);
      var row =
          WireEnvelope.Row.newBuilder()
              .setKey(ByteString.copyFromUtf8("k"))
              .setVersion(EntryCodec.encode(model.at(2)));
      var part =
          WireEnvelope.SnapshotPart.newBuilder()
              .setFollows(EntryCodec.encode(model.at(2)))
              .addRows(row)
              .setHistory(EntryCodec.encode(model.history()));
      model
          .log()
          .subList(2, 4)
          .forEach(entry -> part.addEntries(EntryCodec.encode(entry).toByteString()));
      return part.build().toByteArray();
    }

    @Override
    void feed(byte[] input) throws IOException {
      var part = WireEnvelope.SnapshotPart.parseFrom(input);
      var rig = new Rig(copy(EMPTY), 2);
      try {
        List<Row> rows =
            part.getRowsList().stream()
                .map(
                    row ->
                        new Row(
                            EntryCodec.decode(row.getKey()),
                            EntryCodec.decode(row.getValue()),
                            EntryCodec.decode(row.getVersion())))
                .toList();
        Storage.Snapshot snapshot = rig.store.beginSnapshot(EntryCodec.decode(part.getFollows()));
        var entries = new ArrayList<Entry>();
        for (ByteString entry : part.getEntriesList()) {
          entries.add(EntryCodec.parse(entry.toByteArray()));
        }
        snapshot.add(rows, entries);
        assertThat(rig.install(snapshot, EntryCodec.decode(part.getHistory()))).isTrue();
      } catch (StorageException | IllegalArgumentException | UnknownFeature e) {
        if (e instanceof StorageException) {
          assertThat(e)
              .as("a check of the snapshot")
              .hasCauseInstanceOf(IllegalStateException.class);
        }
        assertThat(Rig.verify(copy(rig.disk)).last()).isEqualTo(Gtid.ZERO);
        throw new StorageException(StorageException.Kind.UNSUITABLE, "refused", e);
      }
      assertWhole(rig.disk);
    }
  },

  /** The input is parts, each after a byte of length. What is left over is added as it is. */
  BACKUP {
    @Override
    byte[] seed() {
      var at = EntryCodec.encode(new Gtid(2, 3));
      var row = WireBackupPart.Row.newBuilder().setKey(ByteString.copyFromUtf8("k")).setVersion(at);
      var last = WireBackupPart.newBuilder().setAt(at).addRows(row);
      var first = last.clone().addRows(row.setValue(row.getKey())).setNext(row.getKey());
      var out = new ByteArrayOutputStream();
      for (WireBackupPart part : List.of(first.build(), last.build())) {
        out.write(part.getSerializedSize());
        out.writeBytes(part.toByteArray());
      }
      return out.toByteArray();
    }

    @Override
    void feed(byte[] input) throws IOException {
      ByteBuffer in = ByteBuffer.wrap(input);
      ByteBuffer file = ByteBuffer.allocate(FileHeader.SIZE + 8 * input.length);
      file.put(FileHeader.BACKUP.encode());
      var checksum = new CRC32C();
      while (in.hasRemaining() && Byte.toUnsignedInt(in.get(in.position())) < in.remaining()) {
        var part = new byte[Byte.toUnsignedInt(in.get())];
        in.get(part);
        checksum.update(part);
        file.putInt(part.length).putInt((int) checksum.getValue()).put(part);
      }
      file.put(in);
      var disk = new SimulatedDisk();
      Backups.restore(Arrays.copyOf(file.array(), file.position()), disk);
      assertWhole(disk);
    }
  };

  /** The shorter a seed, the likelier a mutation is to reach a byte that matters. */
  private static final Model BRIEF =
      Model.EMPTY
          .appending(new Entry(new Gtid(0, 1), Configuration.NONE))
          .appending(new Entry(new Gtid(2, 0), new Entry.NoOp()))
          .appending(Entries.put(new Gtid(2, 1), "a", "1"))
          .appending(Entries.put(new Gtid(2, 2), "a", null));

  private static final SimulatedDisk EMPTY = new Rig().disk;
  private static final SimulatedDisk INSIDE_CHECKPOINT =
      Fixtures.onSimulatedDisk(1, "killed-in-checkpoint/");

  /** An input that is accepted. */
  abstract byte[] seed();

  abstract void feed(byte[] input) throws IOException;

  /** Returns whether the input was accepted. */
  boolean run(byte[] input) throws IOException {
    try {
      feed(input);
      return true;
    } catch (InvalidProtocolBufferException e) {
      return false;
    } catch (StorageException e) {
      assertThat(e.kind()).isNotIn(StorageException.Kind.IO, StorageException.Kind.FULL);
      return false;
    }
  }

  /**
   * The first byte chooses the target. If it is negative, the rest is pairs of a place and a byte
   * to put there in the seed: most other mutations shift the lengths, and get no further than
   * protobuf.
   */
  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    if (input.length == 0) {
      return;
    }
    FuzzTarget target = values()[Math.floorMod(input[0], values().length)];
    byte[] patched = target.seed();
    for (int i = 1; i + 1 < input.length; i += 2) {
      patched[Math.floorMod(input[i], patched.length)] = input[i + 1];
    }
    target.run(input[0] < 0 ? patched : Arrays.copyOfRange(input, 1, input.length));
  }

  private static SimulatedDisk copy(SimulatedDisk disk) {
    return disk.afterPowerCut(new SplittableRandom(1));
  }

  private static void assertWhole(SimulatedDisk disk) {
    try {
      Rig.verify(disk);
    } catch (StorageException e) {
      throw new AssertionError("The input was accepted, and left a store that is not whole", e);
    }
  }
}
