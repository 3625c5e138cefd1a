package dev.arkdb.cli.s3;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import software.amazon.awssdk.core.exception.RetryableException;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;

/**
 * Reads an object range by range, so that a broken connection costs one range and not the whole.
 */
final class Download extends InputStream {
  private static final int RANGE_BYTES = 8 << 20;

  /** Choosing among the backups of a folder reads only the start of each. */
  private static final int FIRST_RANGE_BYTES = 64 << 10;

  private final ObjectStore store;
  private final S3Url object;
  private final HeadObjectResponse head;
  private ByteBuffer range = ByteBuffer.allocate(0);
  private long fetched;

  Download(ObjectStore store, S3Url object) {
    this.store = store;
    this.object = object;
    head =
        store.ask(
            object, s3 -> s3.headObject(ask -> ask.bucket(object.bucket()).key(object.key())));
  }

  @Override
  public int read() {
    return hasMore() ? Byte.toUnsignedInt(range.get()) : -1;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) {
    if (length == 0) {
      return 0;
    } else if (!hasMore()) {
      return -1;
    }
    int count = Math.min(length, range.remaining());
    range.get(bytes, offset, count);
    return count;
  }

  private boolean hasMore() {
    if (!range.hasRemaining() && fetched < head.contentLength()) {
      int most = fetched == 0 ? FIRST_RANGE_BYTES : RANGE_BYTES;
      int length = (int) Math.min(most, head.contentLength() - fetched);
      var request =
          GetObjectRequest.builder()
              .bucket(object.bucket())
              .key(object.key())
              .ifMatch(head.eTag())
              .range("bytes=" + fetched + "-" + (fetched + length - 1))
              .build();
      range =
          ByteBuffer.wrap(
              store.ask(
                  object, s3 -> s3.getObject(request, (response, body) -> whole(body, length))));
      fetched += length;
    }
    return range.hasRemaining();
  }

  /** The SDK tries the range again, and a cut connection is never taken for a damaged backup. */
  private static byte[] whole(InputStream body, int length) {
    var bytes = new byte[length];
    try {
      new DataInputStream(body).readFully(bytes);
      return bytes;
    } catch (IOException e) {
      throw RetryableException.create(
          "The answer was cut short", new IOException("its answer was cut short"));
    }
  }
}
