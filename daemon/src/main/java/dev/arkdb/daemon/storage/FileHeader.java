package dev.arkdb.daemon.storage;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * The first 64 bytes of every file: a magic word, the format version, six numbers and a checksum.
 * This shape is the same in all formats, so that a newer file is not mistaken for a damaged one.
 */
enum FileHeader {
  DATA("ARK-DATA"),
  REDO("ARK-REDO"),
  JOURNAL("ARK-JRNL"),
  ROLLBACK("ARK-RLBK"),
  BACKUP("ARK-BKUP");

  static final int FORMAT = 1;
  static final int SIZE = 64;

  private static final int FIELDS = 6;
  private static final int CHECKED = SIZE - Integer.BYTES;

  private final long magic;

  FileHeader(String magic) {
    this.magic = ByteBuffer.wrap(magic.getBytes(US_ASCII)).getLong();
  }

  ByteBuffer encode(long... fields) {
    ByteBuffer header = ByteBuffer.allocate(SIZE).putLong(magic).putInt(FORMAT);
    for (long field : fields) {
      header.putLong(field);
    }
    return header.putInt(CHECKED, checksum(header.array(), 0, CHECKED)).clear();
  }

  long[] read(Disk.File file) {
    var header = new byte[SIZE];
    file.read(0, ByteBuffer.wrap(header));
    if (!begins(header)) {
      throw StorageException.damaged(file.describe(), "its header is not valid");
    }
    return decode(header, file.describe());
  }

  boolean isNamedIn(byte[] bytes) {
    return bytes.length >= Long.BYTES && ByteBuffer.wrap(bytes).getLong() == magic;
  }

  /** Whether this is an undamaged header of this kind of file, in any format. */
  boolean begins(byte[] bytes) {
    return bytes.length == SIZE
        && isNamedIn(bytes)
        && ByteBuffer.wrap(bytes).getInt(CHECKED) == checksum(bytes, 0, CHECKED);
  }

  long[] decode(byte[] bytes, String file) {
    ByteBuffer header = ByteBuffer.wrap(bytes);
    int format = header.position(Long.BYTES).getInt();
    if (format != FORMAT) {
      throw new StorageException(
          StorageException.Kind.NEWER_FORMAT,
          "%s is in format %s, and this release of Ark reads format %s. Use the release that wrote it, or a later one."
              .formatted(file, Integer.toUnsignedString(format), FORMAT));
    }
    var fields = new long[FIELDS];
    header.asLongBuffer().get(fields);
    return fields;
  }

  static int checksum(byte[] bytes, int offset, int length) {
    var crc = new CRC32C();
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }
}
