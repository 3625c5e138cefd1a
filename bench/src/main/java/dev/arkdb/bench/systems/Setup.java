package dev.arkdb.bench.systems;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What a cluster is made from.
 *
 * @param scratch where it may make a directory for its data and logs
 * @param certificates as {@link Certificates} makes them, or null for plain text
 * @param oneSecondTimeout asks for failure detection in 1 s, where that is not the default
 */
public record Setup(
    Path ark,
    Path etcd,
    Path scratch,
    int members,
    @Nullable Path certificates,
    boolean oneSecondTimeout) {
  public Setup withMembers(int count) {
    return new Setup(ark, etcd, scratch, count, certificates, oneSecondTimeout);
  }

  public Setup withTls() {
    return new Setup(ark, etcd, scratch, members, Certificates.in(scratch), oneSecondTimeout);
  }

  public Setup withOneSecondTimeout() {
    return new Setup(ark, etcd, scratch, members, certificates, true);
  }
}
