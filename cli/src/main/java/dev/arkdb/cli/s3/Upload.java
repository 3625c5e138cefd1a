package dev.arkdb.cli.s3;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Output;
import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadRequest;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.UploadPartRequest;
import software.amazon.awssdk.utils.Md5Utils;

/**
 * Writes an object in parts, and holds one part in memory. The object exists only after {@link
 * #complete}. Closing it any earlier drops the parts.
 */
public final class Upload extends OutputStream {
  private static final int PART_BYTES = 16 << 20;
  private static final int MOST_PARTS = 10_000;
  private static final int NOT_IMPLEMENTED = 501;

  private final ObjectStore store;
  private final S3Url object;
  private final String id;
  private final byte[] part = new byte[PART_BYTES];
  private final List<CompletedPart> sent = new ArrayList<>();
  private final AtomicBoolean ended = new AtomicBoolean();
  private int filled;

  Upload(ObjectStore store, S3Url object) {
    this.store = store;
    this.object = object;
    id =
        store
            .ask(
                object,
                s3 ->
                    s3.createMultipartUpload(
                        create -> create.bucket(object.bucket()).key(object.key())))
            .uploadId();
  }

  @Override
  public void write(int value) {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) {
    for (int done = 0; done < length; ) {
      if (filled == part.length) {
        send();
      }
      int step = Math.min(length - done, part.length - filled);
      System.arraycopy(bytes, offset + done, part, filled, step);
      filled += step;
      done += step;
    }
  }

  private void send() {
    int number = sent.size() + 1;
    if (number > MOST_PARTS) {
      throw new CommandFailure(
          "An upload holds at most 156 GiB. Back up to a file, or to standard output.");
    }
    String digest =
        Base64.getEncoder()
            .encodeToString(
                Md5Utils.computeMD5Hash(
                    filled == part.length ? part : Arrays.copyOf(part, filled)));
    RequestBody body =
        RequestBody.fromContentProvider(
            () -> new ByteArrayInputStream(part, 0, filled), filled, "application/octet-stream");
    var request =
        UploadPartRequest.builder()
            .bucket(object.bucket())
            .key(object.key())
            .uploadId(id)
            .partNumber(number)
            .contentMD5(digest)
            .build();
    String tag = store.ask(object, s3 -> s3.uploadPart(request, body)).eTag();
    sent.add(CompletedPart.builder().partNumber(number).eTag(tag).build());
    filled = 0;
  }

  /** It replaces no other object, on a server that can promise that. */
  public void complete() {
    send();
    var request =
        CompleteMultipartUploadRequest.builder()
            .bucket(object.bucket())
            .key(object.key())
            .uploadId(id)
            .multipartUpload(upload -> upload.parts(sent));
    store.ask(
        object,
        s3 -> {
          try {
            return s3.completeMultipartUpload(request.ifNoneMatch("*").build());
          } catch (S3Exception e) {
            if (e.statusCode() != NOT_IMPLEMENTED) {
              throw e;
            }
            return s3.completeMultipartUpload(request.ifNoneMatch(null).build());
          }
        });
    ended.set(true);
  }

  /** Any thread may call this. */
  @Override
  public void close() {
    if (!ended.getAndSet(true)) {
      try {
        store.abort(object, id);
      } catch (CommandFailure e) {
        Output.note("Parts of " + object + " may remain as an unfinished upload.");
      }
    }
  }
}
