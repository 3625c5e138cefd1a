package dev.arkdb.daemon.storage.disk;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/**
 * The first 64 bytes of every file: a magic word, the format version, six numbers and a checksum.
 * This shape is the same in all formats, so that a newer file is not mistaken for a damaged one.
 */
public enum FileHeader {
  DATA("ARK-DATA", 3),
  MARK("ARK-MARK", 3),
  REDO("ARK-REDO", 2),
  OPLOG("ARK-OPLG", 2),
  JOURNAL("ARK-JRNL", 1),
  ROLLBACK("ARK-RLBK", 1),
  BACKUP("ARK-BKUP", 2);

  public static final int SIZE = 64;

  private static final int FIELDS = 6;
  private static final int CHECKED = SIZE - Integer.BYTES;

  private final long magic;

  /** The latest format that changed this kind of file. An older release still reads the others. */
  private final int format;

  FileHeader(String magic, int format) {
    this.format = format;
    this.magic = ByteBuffer.wrap(magic.getBytes(US_ASCII)).getLong();
  }

  public ByteBuffer encode(long... fields) {

    ByteBuffer header = ByteBuffer.allocate(SIZE).putLong(magic).putInt(format);
    for (long field : fields) {
      header.putLong(field);
    }
    return header.putInt(CHECKED, checksum(header.array(), 0, CHECKED)).clear();
  }

  /** What a header holds beside its name. */
  public record Fields(int format, List<Long> numbers) {
    public long get(int index) {
      return numbers.get(index);
    }
  }

  public Fields read(Disk.File file) {
    var header = new byte[SIZE];
    file.read(0, ByteBuffer.wrap(header));
    if (!begins(header)) {
      throw StorageException.damaged(file.describe(), "its header is not valid");
    }
    return decode(header, file.describe());
  }

  /** Fills and syncs a file whose header ends with the length and the checksum of its body. */
  public void writeWhole(Disk.File file, byte[] body, long... firstFields) {
    long[] fields = Arrays.copyOf(firstFields, firstFields.length + 2);
    fields[firstFields.length] = body.length;
    fields[firstFields.length + 1] = checksum(body, 0, body.length);
    file.truncate(0);
    file.write(0, encode(fields));
    file.write(SIZE, ByteBuffer.wrap(body));
    file.sync();
  }

  /** Reads the body that {@link #writeWhole} wrote after so many first fields. */
  public static byte[] readBody(Disk.File file, Fields header, int firstFields) {
    if (header.get(firstFields) != file.size() - SIZE) {
      throw StorageException.damaged(file.describe(), "its size is not what its header says");
    }
    var body = new byte[Math.toIntExact(header.get(firstFields))];
    file.read(SIZE, ByteBuffer.wrap(body));
    if (header.get(firstFields + 1) != checksum(body, 0, body.length)) {
      throw StorageException.damaged(file.describe(), "it fails its checksum");
    }
    return body;
  }

  public boolean isNamedIn(byte[] bytes) {
    return bytes.length >= Long.BYTES && ByteBuffer.wrap(bytes).getLong() == magic;
  }

  /** Whether this is an undamaged header of this kind of file, in any format. */
  public boolean begins(byte[] bytes) {
    return bytes.length == SIZE
        && isNamedIn(bytes)
        && ByteBuffer.wrap(bytes).getInt(CHECKED) == checksum(bytes, 0, CHECKED);
  }

  public Fields decode(byte[] bytes, String file) {
    ByteBuffer header = ByteBuffer.wrap(bytes);
    int found = header.position(Long.BYTES).getInt();
    if (found < 1 || found > format) {
      throw new StorageException(
          StorageException.Kind.NEWER_FORMAT,
          "%s is in format %s, and this release of Ark reads format %s. Use the release that wrote it, or a later one."
              .formatted(file, Integer.toUnsignedString(found), format));
    }
    return new Fields(found, Stream.generate(header::getLong).limit(FIELDS).toList());
  }

  public static int checksum(byte[] bytes, int offset, int length) {
    var crc = new CRC32C();
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }
}
