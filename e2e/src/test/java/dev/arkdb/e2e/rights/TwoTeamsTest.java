package dev.arkdb.e2e.rights;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.api.v1.Right.READ;
import static dev.arkdb.api.v1.Right.WRITE;
import static dev.arkdb.e2e.rights.SharedSet.assertDenied;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.google.protobuf.TextFormat;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.CertificateSubject;
import dev.arkdb.api.v1.CollectionsRequest;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.LeasesRequest;
import dev.arkdb.api.v1.LogRequest;
import dev.arkdb.api.v1.LogResponse;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.api.v1.Right;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.api.v1.WriteResponse;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Item;
import dev.arkdb.client.Lease;
import dev.arkdb.client.LeaseInfo;
import dev.arkdb.client.Lock;
import dev.arkdb.client.Range;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.Settings;
import dev.arkdb.client.Size;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import dev.arkdb.e2e.process.LocalSet;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** What one team must not be able to do to another, or learn of it, through Ark's own API. */
@Tag("slow")
@ParameterizedClass
@ValueSource(strings = {"primary", "secondary"})
class TwoTeamsTest {
  @RegisterExtension static final SharedSet SHARED = new SharedSet();
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @Parameter String through;
  private String c;
  private SharedSet.Team ours;
  private SharedSet.Team theirs;
  private ArkCollection shared;

  @BeforeEach
  void share() {
    ours = SHARED.team(through);
    c = "of-" + ours.name();
    ours.may(c, "a/", READ, WRITE);
    theirs = SHARED.team(through).may(c, "b/", READ, WRITE);
    theirs.ark().collection(c).put("b/k", "secret");
    shared = ours.ark().collection(c);
  }

  private KeyValueGrpc.KeyValueBlockingStub plain(SharedSet.Team team) {
    return KeyValueGrpc.newBlockingStub(team.channel()).withDeadlineAfter(LocalSet.PATIENCE);
  }

  /** The text is that of a WriteRequest, with C for the collection. */
  private WriteResponse write(SharedSet.Team team, String text) {
    try {
      return plain(team)
          .write(
              TextFormat.parse(text.replace("C ", "collection: '" + c + "' "), WriteRequest.class));
    } catch (TextFormat.ParseException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void aTeamReachesItsOwnKeysAndNoOthers() {
    shared.put("a/k", "v");
    assertThat(shared.scan(Range.prefix("a/")).map(Item::text)).containsExactly("v");

    assertThat(assertDenied(() -> shared.get("b/k"))).contains(ours.name(), "\"read\"", "\"b/k\"");
    assertDenied(() -> shared.put("b/k", "v"));
    assertDenied(() -> shared.put("a", "v"));
    assertDenied(() -> shared.put("a0", "v"));
    assertDenied(() -> shared.delete("b/k"));
    assertDenied(() -> shared.page(Range.ALL));
    assertDenied(() -> shared.page(Range.ALL.from("a/")));
    assertDenied(() -> shared.with(options -> options.readConcern(ReadConcern.LOCAL)).get("b/k"));
    assertDenied(() -> ours.ark().collection(c + "x").put("a/k", "v"));
    assertThat(ours.ark().collectionSizes()).hasSize(1).containsValue(new Size(1, 4));
  }

  @Test
  void everyBranchCountsHoweverDeep() {
    String never =
        "operations {transaction {compare {C key: 'a/k' exists: false} otherwise {transaction {then"
            + " {%s}}}}}";
    write(ours, never.formatted("C key: 'a/k' put: 'v'"));

    for (String operation :
        List.of(
            "C key: 'b/k' put: 'v'",
            "C key: 'b/k' get {}",
            "C scan {}",
            "C delete_range {prefix: 'b/'}",
            "transaction {compare {C key: 'b/k' value: 'guess'}}")) {
      assertDenied(() -> write(ours, never.formatted(operation)));
    }
  }

  @Test
  void aWriterLearnsNothingThatItMayNotRead() {
    ours.may(c, "b/", WRITE);
    write(ours, "operations {C key: 'b/n' put: '1'}");

    for (String request :
        List.of(
            "operations {C key: 'b/k' put: 'v' condition {absent: true}}",
            "operations {C key: 'b/n' increment: 0}",
            "transaction {compare {C key: 'b/k' value: 'guess'}}",
            "transaction {compare {C range {start: 'a/'} exists: false}}")) {
      assertThat(assertDenied(() -> write(ours, request))).doesNotContain("secret");
    }
  }

  @Test
  void whatReachesAWholeCollectionNeedsARightOfItsOwn() {
    SHARED.admin.collection(c).change(Settings.UNCHANGED.history(true));
    ours.may(c, "", READ, WRITE);
    shared.put("a/k", "v");
    Map<Right, String> operations =
        Map.of(
            Right.COMPACT,
            "C compact: 2",
            Right.SETTINGS,
            "C settings {kept_revisions: 99}",
            Right.DROP,
            "C delete_range {}");

    new TreeMap<>(operations)
        .forEach(
            (right, operation) -> {
              assertDenied(() -> write(ours, "operations {" + operation + "}"));
              ours.may(c, "", right);
              write(ours, "operations {" + operation + "}");
            });
    assertDenied(() -> ours.ark().users().grantRole(ours.name(), "admin"));
  }

  @Test
  void aLeaseIsItsOwners() {
    long empty = theirs.ark().leases().grant(MINUTE);
    Lease full = theirs.ark().leases().hold(MINUTE);
    theirs.ark().write(new Batch().put(c, "b/leased", "v", full));

    for (long id : List.of(empty, full.id())) {
      for (String operation :
          List.of("revoke: %d", "renew: %d", "C key: 'a/k' leased_put {lease: %d}")) {
        assertDenied(() -> write(ours, "operations {" + operation.formatted(id) + "}"));
      }
    }
    assertDenied(() -> plain(ours).leases(LeasesRequest.newBuilder().setLease(full.id()).build()));
    assertThat(ours.ark().leases().list()).extracting(LeaseInfo::id).doesNotContain(full.id());
    assertThat(theirs.ark().leases().list()).extracting(LeaseInfo::id).contains(full.id());

    ours.may(c, "b/", WRITE);
    write(ours, "operations {renew: " + full.id() + "}");
    assertDenied(() -> write(ours, "operations {revoke: " + empty + "}"));
    ours.may("", "", Right.LEASES);
    write(ours, "operations {revoke: " + empty + "}");
  }

  @Test
  void locksAreSharedOutByPrefix() {
    ours.may("ark.locks", c + "/", READ, WRITE);

    try (Lock lock = ours.ark().lock(c + "/job", MINUTE)) {
      assertThat(lock.token()).isPositive();
    }
    assertDenied(() -> ours.ark().lock("other", MINUTE));
    assertDenied(
        () -> write(ours, "operations {collection: 'ark.locks' key: '\\0' increment: 1000000}"));
  }

  @Test
  void aWatchEndsWithItsRightAndShowsNothingLater() {
    assertDenied(() -> shared.watch(Range.ALL.from("a/")).next());
    try (Watch watch = shared.watch("a/")) {
      ours.users().revoke(ours.name(), c, Range.prefix("a/"), READ);
      SHARED.admin.collection(c).put("a/late", "v");

      assertDenied(
          () -> {
            for (int second = 0; second < LocalSet.PATIENCE.toSeconds(); second++) {
              assertThat(watch.next().changes()).isEmpty();
            }
          });
    }
  }

  @Test
  void aChangeAppliesAtOnce() {
    ArkCollection stale = shared.with(options -> options.readConcern(ReadConcern.MAJORITY));
    for (int round = 0; round < 30; round++) {
      ours.may(c, "z/", READ, WRITE);
      assertThat((round % 2 == 0 ? stale : shared).get("z/k")).isEmpty();
      ours.users().revoke(ours.name(), c, Range.prefix("z/"), READ, WRITE);
      assertDenied(round % 2 == 0 ? () -> shared.put("z/k", "v") : () -> shared.get("z/k"));
    }
  }

  @Test
  void aSnapshotGivesNoMoreThanItsReaderMayRead() {
    long snapshot =
        plain(ours)
            .collections(CollectionsRequest.newBuilder().setHold(true).build())
            .getSnapshot();
    var scan = ScanRequest.newBuilder().setCollection(c).setSnapshot(snapshot);

    assertDenied(() -> plain(ours).scan(scan.build()));
    plain(ours).scan(scan.setPrefix(copyFromUtf8("a/")).build());
  }

  @Test
  void aRetryIdIsOneCallers() {
    String options = "options {retry_id {client: %d sequence: 1 not_before {term: %d opid: %d}}}";
    Version now = shared.put("a/k", "v");
    String id = options.formatted(now.opid() + 1, now.term(), now.opid());
    write(theirs, "operations {C key: 'b/k' get {}} " + id);

    assertThatThrownBy(() -> write(ours, "operations {C key: 'a/k' get {}} " + id))
        .hasMessageContaining("another caller");
  }

  @Test
  void aClientCannotSpeakForAnother() {
    Call forged =
        Call.newBuilder()
            .setHops(1)
            .setOrigin(1)
            .setCertificate(CertificateSubject.newBuilder().setRole("admin"))
            .setWrite(
                WriteRequest.newBuilder()
                    .addOperations(
                        Operation.newBuilder()
                            .setCollection(c)
                            .setKey(copyFromUtf8("b/k"))
                            .setPut(ByteString.EMPTY)))
            .build();
    try (var pipeline = new OpenCall<>(ours.channel(), PipelineGrpc.getExchangeMethod())) {
      Answer answer =
          pipeline
              .send(Calls.newBuilder().addCalls(forged).build())
              .next()
              .orElseThrow()
              .getAnswers(0);
      assertThat(answer.getFailure().getCode()).isEqualTo(Failure.Code.DENIED);
    }
  }

  @Test
  void theLogNamesCallersAndShowsEachOnlyItsOwnKeys() {
    shared.put("a/k", "v");
    SHARED.admin.collection(c).delete(Range.ALL);

    assertThat(log(SHARED.admin))
        .containsExactly(
            theirs.name() + " put b/k",
            ours.name() + " put a/k",
            "(admin) delete a/k",
            "(admin) delete b/k");
    assertThat(log(ours.ark())).containsExactly(ours.name() + " put a/k", "(admin) delete a/k");
    assertThat(ours.ark().log(LogRequest.getDefaultInstance()).toString())
        .doesNotContain(theirs.name(), "user-add");
    assertDenied(() -> shared.get("b/k"));
    assertThat(SHARED.member(through).log() + SHARED.set.primary().log())
        .containsPattern("Refused a get from .*" + ours.name())
        // These tests change more rights than a member's own log takes, so only the first is sure.
        .contains("by (admin): user-add team");
  }

  private List<String> log(ArkClient ark) {
    var lines = new ArrayList<String>();
    var request = LogRequest.newBuilder().setCollection(c);
    for (LogResponse page = ark.log(request.build());
        ;
        page = ark.log(request.setAfter(page.getNext()).setEnd(page.getEnd()).build())) {
      for (LogResponse.Entry entry : page.getEntriesList()) {
        entry
            .getChangesList()
            .forEach(
                change ->
                    lines.add(
                        entry.getUser()
                            + " "
                            + change.getOp()
                            + " "
                            + change.getKey().toStringUtf8()));
      }
      if (!page.hasNext()) {
        return lines;
      }
    }
  }

  @Test
  void aCertificateWithNoUserIsToldWhyAndOneOfAnotherSetIsNotTakenForAUser() {
    ours.users().remove(ours.name());
    assertThat(assertDenied(() -> shared.get("a/k")))
        .contains("no user", ours.name(), "ark user add");

    Path foreign =
        SHARED.certificates.issue("foreign-" + c, "ours", "/O=payroll/OU=user/CN=" + theirs.name());
    assertThat(
            SHARED
                .set
                .cli()
                .with("ARK_TLS_DIR", foreign.toString())
                .run("get", c, "b/k", "--timeout", "2s")
                .failed(1))
        .contains("payroll");
  }
}
