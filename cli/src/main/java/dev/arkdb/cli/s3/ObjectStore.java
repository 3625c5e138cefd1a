package dev.arkdb.cli.s3;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import dev.arkdb.cli.CommandFailure;
import java.io.InputStream;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.MultipartUpload;

/** One server of objects. Whatever fails here ends the command, with the cause and the cure. */
public final class ObjectStore implements AutoCloseable {
  private final S3Client client;

  public ObjectStore() {
    try {
      client = S3Clients.fromEnvironment();
    } catch (SdkException e) {
      throw new CommandFailure(
          "The place of the object storage is unknown. Set AWS_REGION, or AWS_ENDPOINT_URL for a"
              + " server that is not Amazon's.");
    }
  }

  /** By a listing, since the refusal of a HEAD request gives no reason. */
  public boolean exists(S3Url object) {
    return ask(
            object,
            s3 ->
                s3.listObjectsV2(
                    list -> list.bucket(object.bucket()).prefix(object.key()).maxKeys(1)))
        .contents()
        .stream()
        .anyMatch(found -> found.key().equals(object.key()));
  }

  /** The names of the objects directly in the folder, in order. */
  public List<String> list(S3Url folder) {
    return ask(
        folder,
        s3 ->
            s3
                .listObjectsV2Paginator(
                    list ->
                        list.bucket(folder.bucket()).prefix(folder.child("").key()).delimiter("/"))
                .contents()
                .stream()
                .map(found -> new S3Url(folder.bucket(), found.key()).name())
                .sorted()
                .toList());
  }

  public void delete(S3Url object) {
    ask(object, s3 -> s3.deleteObject(delete -> delete.bucket(object.bucket()).key(object.key())));
  }

  /** Gives back the space of unfinished uploads directly in the folder that have such a name. */
  public void dropUploads(S3Url folder, Predicate<String> names) {
    for (MultipartUpload upload :
        ask(
                folder,
                s3 ->
                    s3.listMultipartUploads(
                        list -> list.bucket(folder.bucket()).prefix(folder.key())))
            .uploads()) {
      var object = new S3Url(folder.bucket(), upload.key());
      if (names.test(object.name()) && object.equals(folder.child(object.name()))) {
        abort(object, upload.uploadId());
      }
    }
  }

  void abort(S3Url object, String uploadId) {
    ask(
        object,
        s3 ->
            s3.abortMultipartUpload(
                abort -> abort.bucket(object.bucket()).key(object.key()).uploadId(uploadId)));
  }

  public Upload upload(S3Url object) {
    return new Upload(this, object);
  }

  public InputStream download(S3Url object) {
    return new Download(this, object);
  }

  <T> T ask(S3Url about, Function<S3Client, T> request) {
    try {
      return request.apply(client);
    } catch (AwsServiceException e) {
      String code = requireNonNullElse(e.awsErrorDetails().errorCode(), "status " + e.statusCode());
      throw new CommandFailure(
          "The object storage refused a request for %s (%s). %s"
              .formatted(about, code, cure(code, e.statusCode())));
    } catch (SdkException e) {
      throw new CommandFailure(
          String.valueOf(e.getMessage()).contains("Unable to load credentials")
              ? "There are no credentials for "
                  + about
                  + ". Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or use an account that has"
                  + " a role."
              : "The object storage of %s cannot be reached (%s). Check AWS_ENDPOINT_URL, AWS_CA_BUNDLE and the network."
                  .formatted(about, Throwables.getRootCause(e).getMessage()));
    }
  }

  private static String cure(String code, int status) {
    return switch (code) {
      case "NoSuchBucket" -> "Create the bucket, or correct its name.";
      case "InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken" ->
          "Correct AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.";
      case "PermanentRedirect", "AuthorizationHeaderMalformed" ->
          "Set AWS_REGION to the bucket's region.";
      case "PreconditionFailed" -> "Someone else wrote that object meanwhile.";
      default ->
          status == 403
              ? "The credentials need the rights to list, read, write and delete there."
              : "Check the endpoint, and the server's log.";
    };
  }

  @Override
  public void close() {
    client.close();
  }
}
