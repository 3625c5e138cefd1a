package dev.arkdb.cli.records;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Unpacks gzip, and refuses by name the other files that are no text. */
final class Unpacking {
  private static final int TAR_MARK_AT = 257;

  /** The programs that unpack them, by a pattern for their first bytes. */
  private static final Map<String, String> PACKERS =
      Map.of("28b52ffd.*", "zstdcat", "fd377a58.*", "xzcat", "425a683.314159.*", "bzcat");

  private Unpacking() {}

  static InputStream of(InputStream file) throws IOException {
    var in = new BufferedInputStream(new Unsized(file));
    if (head(in, 2).equals("1f8b")) {
      try {
        in = new BufferedInputStream(new Unsized(new Gzip(in)));
        if (head(in, TAR_MARK_AT + 6).matches(".{" + 2 * TAR_MARK_AT + "}7573746172[02]0")) {
          throw new BadRecord(1, "The file is a tar archive. Unpack it, and give one file.");
        }
      } catch (ZipException | EOFException | TextInput.Unreadable e) {
        throw new BadRecord(1, Gzip.DAMAGED);
      }
    }
    String head = head(in, 7);
    if (head.matches("(504b0304|d0cf11e0).*")) {
      throw new BadRecord(
          1, "The file is a workbook or an archive. Save the records as CSV or JSON.");
    }
    PACKERS.forEach(
        (pattern, program) -> {
          if (head.matches(pattern)) {
            throw new BadRecord(
                1,
                "The file is compressed, and not by gzip. Unpack it into the command: "
                    + program
                    + " FILE | ark ... -");
          }
        });
    return in;
  }

  private static String head(BufferedInputStream in, int bytes) throws IOException {
    in.mark(bytes);
    byte[] head = in.readNBytes(bytes);
    in.reset();
    return HexFormat.of().formatHex(head);
  }

  /** A named pipe throws when it is asked how much it holds. */
  private static final class Unsized extends FilterInputStream {
    Unsized(InputStream in) {
      super(in);
    }

    @Override
    public int available() {
      return 0;
    }
  }

  private static final class Gzip extends GZIPInputStream {
    static final String DAMAGED = "The gzip file is damaged or cut short. Copy it again.";

    Gzip(InputStream packed) throws IOException {
      super(
          new FilterInputStream(packed) {
            /** Of joined gzip files, Java reads the next only if this says that there is more. */
            @Override
            public int available() {
              return 1;
            }
          },
          1 << 16);
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      try {
        return super.read(buffer, offset, length);
      } catch (ZipException | EOFException e) {
        throw new TextInput.Unreadable(DAMAGED);
      }
    }
  }
}
