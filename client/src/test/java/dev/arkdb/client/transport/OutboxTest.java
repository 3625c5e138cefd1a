package dev.arkdb.client.transport;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class OutboxTest {
  private static final Address MEMBER = Address.parse("127.0.0.1:1");
  private static final long MINUTE = TimeUnit.MINUTES.toNanos(1);

  private final Outbox outbox = new Outbox(true, (call, answer) -> call.answer.complete(answer));

  @Test
  void aLargeWriteIsSentOnlyOnceInvitedAndUntilThenIsKnownNotToHaveHappened() {

    Pending first = add(100_000);
    Pending second = add(100_000);
    Calls offers = outbox.nextMessage();
    assertThat(offers.getCallsList()).isEmpty();

    outbox.heard(Answers.newBuilder().addInvited(offers.getOffers(0).getId()).build());
    assertThat(outbox.nextMessage().getCallsList())
        .extracting(Call::getId)
        .containsExactly(offers.getOffers(0).getId());
    outbox.failAll(Failures.broken("Closed.", false));

    assertThat(first.answer.join().getFailure().getCode()).isEqualTo(Failure.Code.OUTCOME_UNKNOWN);
    assertThat(second.answer.join().getFailure().getCode()).isEqualTo(Failure.Code.UNAVAILABLE);
  }

  @Test
  void aCallThatIsWithdrawnIsCancelledAtTheMember() {
    Pending large = add(100_000);
    long id = outbox.nextMessage().getOffers(0).getId();

    large.answer.complete(Answer.getDefaultInstance());
    outbox.expire(MEMBER, true);

    assertThat(outbox.nextMessage().getCancelledList()).containsExactly(id);
  }

  @Test
  void refusalsThatComeTogetherHalveWhatIsInFlightOnce() {
    IntStream.range(0, 3_000).forEach(i -> add(10));
    List<Call> sent = new ArrayList<>(outbox.nextMessage().getCallsList());
    Answer refusal = Failures.answer(Failure.Code.OVERLOADED, "");

    sent.forEach(call -> outbox.answered(refusal.toBuilder().setId(call.getId()).build()));

    assertThat(outbox.nextMessage().getCallsCount()).isEqualTo(sent.size() / 2);
    assertThat(outbox.hasMessage()).isFalse();
  }

  @Test
  void weightCountsObjectsAndUnknownFieldsRatherThanBytes() {
    var tiny = Call.newBuilder();
    IntStream.range(0, 1_000)
        .forEach(
            i ->
                tiny.getWriteBuilder()
                    .addOperationsBuilder()
                    .setCollection("c")
                    .setKey(ByteString.copyFromUtf8("k")));
    var unknown = UnknownFieldSet.newBuilder();
    IntStream.range(100, 10_100).forEach(number -> unknown.mergeVarintField(number, 1));

    assertThat(Weights.of(tiny.build())).isBetween(400_000L, 410_000L);
    assertThat(Weights.of(Call.newBuilder().setUnknownFields(unknown.build()).build()))
        .isGreaterThan(2_000_000);
  }

  @Test
  void aTrickleOfWritesWaitsForAnAnswerOrAMomentAndNothingElseWaits() {
    long before = System.nanoTime();
    add(10);
    assertThat(outbox.gatheringTime(before)).as("a lone write").isZero();
    long first = outbox.nextMessage().getCalls(0).getId();

    add(10);
    assertThat(outbox.gatheringTime(before)).isPositive();
    assertThat(outbox.gatheringTime(System.nanoTime() + 2_000_000)).isZero();
    outbox.answered(Answer.newBuilder().setId(first).build());
    assertThat(outbox.gatheringTime(before)).as("after the answer").isZero();
    outbox.nextMessage();

    IntStream.range(0, 32).forEach(i -> add(10));
    assertThat(outbox.gatheringTime(before)).as("a full group").isZero();
    outbox.nextMessage();

    add(10);
    var read = Call.newBuilder();
    read.getGetBuilder().setCollection("c");
    outbox.add(new Pending(read.build(), MINUTE));
    assertThat(outbox.gatheringTime(before)).as("a read").isZero();
  }

  private Pending add(int valueBytes) {
    var call = Call.newBuilder();
    call.getWriteBuilder().addOperationsBuilder().setPut(ByteString.copyFrom(new byte[valueBytes]));
    var pending = new Pending(call.build(), MINUTE);
    outbox.add(pending);
    return pending;
  }
}
