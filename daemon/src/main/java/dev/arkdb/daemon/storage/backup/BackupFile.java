package dev.arkdb.daemon.storage.backup;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.Known;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.disk.StorageException.Kind;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.daemon.wire.WireBackupRequest;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.zip.CRC32C;

/**
 * A header, then parts, each after its length and a checksum of all parts so far. A part that is
 * missing, repeated or out of place therefore fails as a changed one does. A backup that etcdctl
 * has saved ends as its snapshots do: with zeros up to a multiple of 512 bytes, and a SHA-256.
 */
public final class BackupFile {
  public static final int DIGEST_BYTES = 32;

  private static final int BLOCK = 512;
  private static final int PREFIX = 2 * Integer.BYTES;
  private static final int MAX_PART = 8 << 20;

  /** Which set a backup is of, the position at which it is consistent, and its size. */
  public record Summary(long setId, Gtid at, long bytes) {}

  private final InputStream in;
  private final String name;
  private final CRC32C checksum = new CRC32C();
  private long position = FileHeader.SIZE;

  private BackupFile(InputStream in, String name) {
    this.in = in;
    this.name = name;
  }

  /** Writes {@code first} and each part that the member gives after it. */
  public static Summary write(
      WireBackupPart first, Function<WireBackupRequest, WireBackupPart> member, OutputStream out)
      throws IOException {
    var file = new Encoder();
    for (WireBackupPart part = first; ; part = member.apply(file.nextRequest())) {
      out.write(file.encode(part));
      if (!part.hasNext()) {
        return new Summary(part.getSetId(), EntryCodec.decode(part.getAt()), file.bytes);
      }
    }
  }

  /** Gives the bytes of a backup, part by part. */
  public static final class Encoder {
    private final CRC32C checksum = new CRC32C();
    private WireBackupRequest next = WireBackupRequest.getDefaultInstance();
    private long bytes;

    public WireBackupRequest nextRequest() {
      return next;
    }

    public byte[] encode(WireBackupPart part) {
      byte[] body = marked(part).toByteArray();
      checksum.update(body);
      var out = ByteBuffer.allocate((bytes == 0 ? FileHeader.SIZE : 0) + PREFIX + body.length);
      if (bytes == 0) {
        out.put(FileHeader.BACKUP.encode());
      }
      bytes += out.capacity();
      next =
          WireBackupRequest.newBuilder()
              .setSetId(part.getSetId())
              .setAt(part.getAt())
              .setNext(part.getNext())
              .build();
      return out.putInt(body.length).putInt((int) checksum.getValue()).put(body).array();
    }

    /** What comes before the SHA-256 that etcdctl expects. */
    public byte[] padding() {
      return paddingAfter(bytes);
    }
  }

  private static byte[] paddingAfter(long bytes) {
    return new byte[Math.floorMod(-bytes, BLOCK)];
  }

  /**
   * Without the mark, an earlier release would restore hidden keys as if they were there, and
   * ignore all rights.
   */
  private static WireBackupPart marked(WireBackupPart part) {
    boolean newer =
        part.getRowsList().stream()
            .anyMatch(row -> StoredKeys.isOfLevel4(EntryCodec.decode(row.getKey())));
    return newer ? part.toBuilder().setLevel4(true).build() : part;
  }

  /** Reads a whole backup, and fails as restoring it would. Messages call it {@code name}. */
  public static Summary verify(InputStream in, String name) throws IOException {
    return open(in, name).read(rows -> {});
  }

  /** Reads only as far as the set's id, and the position that the backup reaches at least. */
  public static Summary start(InputStream in, String name) throws IOException {
    BackupFile file = open(in, name);
    WireBackupPart first = file.readPart();
    return new Summary(first.getSetId(), EntryCodec.decode(first.getAt()), file.position);
  }

  /** Reads the header. */
  public static BackupFile open(InputStream in, String name) throws IOException {
    byte[] header = in.readNBytes(FileHeader.SIZE);
    var file = new BackupFile(in, name);
    if (!FileHeader.BACKUP.isNamedIn(header)) {
      throw new StorageException(
          Kind.UNSUITABLE,
          name
              + " is not a backup. Give a file that \"ark backup\" wrote."
              + " For a snapshot of a real etcd, \"ark import etcd FILE\" gives the steps.");
    } else if (!FileHeader.BACKUP.begins(header)) {
      throw file.damaged("its header is not valid");
    }
    FileHeader.BACKUP.decode(header, name);
    return file;
  }

  /** The rows mean nothing unless this returns. */
  public Summary read(Consumer<List<Update>> rows) throws IOException {
    WireBackupPart part;
    Gtid at = Gtid.ZERO;
    do {
      part = readPart();
      Gtid before = at;
      at = EntryCodec.decode(part.getAt());
      if (!at.isAfter(Gtid.ZERO) || at.opid() < 0 || at.isBefore(before)) {
        throw damaged("its positions are out of order");
      }
      for (WireBackupPart.Row row : part.getRowsList()) {
        // The restored set counts on from the backup's position, and would use this version again.
        if (EntryCodec.decode(row.getVersion()).isAfter(at)) {
          throw damaged("it has a row that is newer than the backup");
        }
      }
      rows.accept(part.getRowsList().stream().map(BackupFile::decode).toList());
    } while (part.hasNext());
    // The parts' own checksums have covered all that the SHA-256 does.
    byte[] zeros = paddingAfter(position);
    byte[] rest = in.readNBytes(BLOCK + DIGEST_BYTES);
    boolean ofEtcdctl =
        rest.length == zeros.length + DIGEST_BYTES && Arrays.mismatch(zeros, rest) == zeros.length;
    if (rest.length > 0 && !ofEtcdctl) {
      throw damaged("something follows its end, at byte " + position);
    }
    return new Summary(part.getSetId(), at, position + rest.length);
  }

  private static Update decode(WireBackupPart.Row row) {
    return new Update(
        EntryCodec.decode(row.getKey()),
        row.hasValue() ? EntryCodec.decode(row.getValue()) : null,
        EntryCodec.decode(row.getVersion()),
        RowCodec.decode(row.getStamp()),
        row.hasEnd() ? EntryCodec.decode(row.getEnd()) : null);
  }

  private WireBackupPart readPart() throws IOException {
    String part = "the part at byte " + position;
    ByteBuffer prefix = ByteBuffer.wrap(readExactly(PREFIX));
    int length = prefix.getInt();
    if (length < 0 || length > MAX_PART) {
      throw damaged(part + " has an impossible length");
    }
    byte[] body = readExactly(length);
    checksum.update(body);
    if (prefix.getInt() != (int) checksum.getValue()) {
      throw damaged(part + " fails its checksum");
    }
    try {
      WireBackupPart parsed = WireBackupPart.parseFrom(body);
      Known.fields(parsed);
      for (WireBackupPart.Row row : parsed.getRowsList()) {
        Known.fields(row);
        Known.fields(row.getStamp());
        if (row.hasEnd()
            && EntryCodec.decode(row.getEnd()).compareTo(EntryCodec.decode(row.getKey())) <= 0) {
          throw damaged(part + " deletes a range that is empty");
        }
      }
      return parsed;
    } catch (UnknownFeature e) {
      throw new StorageException(
          StorageException.Kind.NEWER_FORMAT,
          "A later release of Ark made this backup, and "
              + part
              + " holds what this one cannot read. Use that release.",
          e);
    } catch (InvalidProtocolBufferException e) {
      throw damaged(part + " does not parse");
    }
  }

  private byte[] readExactly(int count) throws IOException {
    byte[] bytes = in.readNBytes(count);
    position += bytes.length;
    if (bytes.length < count) {
      throw damaged("it is cut short at byte " + position);
    }
    return bytes;
  }

  private StorageException damaged(String how) {
    return new StorageException(
        Kind.DAMAGED, name + " is damaged: " + how + ". Use another copy, or an earlier backup.");
  }
}
