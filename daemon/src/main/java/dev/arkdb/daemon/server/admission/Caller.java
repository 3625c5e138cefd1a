package dev.arkdb.daemon.server.admission;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.CertificateSubject;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.rights.Principal;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** What gets a fair share: a client's connection, or one such at a member that forwards for it. */
public final class Caller {
  private static final AtomicLong SERIALS = new AtomicLong();
  private static final long FIRST_PAGE = 256 << 10;

  public final long serial = SERIALS.incrementAndGet();

  /** Null in plain text. */
  public final @Nullable CertificateSubject certificate;

  /** Where it calls from, for the log. */
  public final String address;

  public final UnsentBytes.Account answers;

  /** Its part of the {@link MemoryBudget}. */
  long held;

  private long writeWeight;
  private long forwarded;
  private long answerWeight = 512;
  private boolean hasRead;

  /** A connection may carry several users, but most carry one. */
  private Principal last;

  public Caller(
      @Nullable CertificateSubject certificate, String address, UnsentBytes.Account answers) {
    this.certificate = certificate;
    this.address = address;
    this.answers = answers;
    last = new Principal(certificate, ByteString.EMPTY, false);
  }

  public boolean isMember() {
    return Gate.isMember(certificate);
  }

  /** Whose a call with this token is. */
  public Principal principal(ByteString token) {
    return principal(certificate, token, false);
  }

  /** The same for a call of the pipeline, which another member may be making for its own caller. */
  public Principal principal(Call call, ByteString tokenOfStream) {
    boolean forwarded = call.getHops() > 0 && isMember();
    return principal(
        forwarded && certificate != null && call.hasCertificate()
            ? call.getCertificate()
            : certificate,
        call.getToken().isEmpty() ? tokenOfStream : call.getToken(),
        forwarded);
  }

  private Principal principal(
      @Nullable CertificateSubject shown, ByteString token, boolean forwarded) {
    if (!token.equals(last.token)
        || !Objects.equals(shown, last.certificate)
        || forwarded != last.forwarded) {
      last = new Principal(shown, token, forwarded);
    }
    return last;
  }

  public boolean holdsNothing() {
    return held == 0;
  }

  /** That of its last plain write. */
  public long writeWeight() {
    return writeWeight;
  }

  public void noteWrite(long weight) {
    writeWeight = weight;
  }

  /** The weight of its calls that are on their way to the primary and back. */
  public long forwarded() {
    return forwarded;
  }

  public void countForwarded(long change) {
    forwarded += change;
  }

  /** What the answer to its next read is likely to weigh. */
  public long answerWeight() {
    return answerWeight;
  }

  /**
   * The price of its next read in the fair queue. A newcomer's page counts as large, or a crowd of
   * new connections would put a megabyte each ahead of those that are known to ask for little.
   */
  public long readCost(boolean page) {
    return page && !hasRead ? FIRST_PAGE : answerWeight;
  }

  void noteAnswer(long weight) {
    hasRead = true;
    answerWeight = Math.max(weight, (answerWeight + weight) / 2);
  }
}
