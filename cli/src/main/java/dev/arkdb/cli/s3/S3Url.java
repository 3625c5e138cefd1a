package dev.arkdb.cli.s3;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.cli.CommandFailure;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** s3://BUCKET/KEY. The key is taken as it is written, with no escapes. */
public record S3Url(String bucket, String key) {
  private static final Pattern FORM = Pattern.compile("(?i)s3://([-._a-z0-9]+)(?:/(.*))?");

  public static boolean isMeant(String text) {
    return text.regionMatches(true, 0, "s3:/", 0, 4);
  }

  public static S3Url parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw CommandFailure.usage("\"" + text + "\" is not of the form s3://BUCKET/KEY.");
    }
    return new S3Url(parts.group(1), requireNonNullElse(parts.group(2), ""));
  }

  public boolean isFolder() {
    return key.isEmpty() || key.endsWith("/");
  }

  /** The object of this name, with this URL taken as a folder. */
  public S3Url child(String name) {
    return new S3Url(bucket, key + (isFolder() ? "" : "/") + name);
  }

  public String name() {
    return key.substring(key.lastIndexOf('/') + 1);
  }

  @Override
  public String toString() {
    return "s3://" + bucket + "/" + key;
  }
}
