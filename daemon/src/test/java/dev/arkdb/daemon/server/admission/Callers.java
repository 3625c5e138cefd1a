package dev.arkdb.daemon.server.admission;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;

/** Callers and requests with no connection behind them. */
final class Callers implements Request.Recipient, UnsentBytes.Reader {
  final MemoryBudget budget = new MemoryBudget(256 << 20);
  long readAt;
  int hangUps;

  Caller caller() {
    return new Caller(null, "", new UnsentBytes(1 << 20, () -> 0).open(this, 1 << 20));
  }

  Request request(Caller caller, long weight) {
    var request =
        new Request(
            Call.getDefaultInstance(), caller, caller.principal(ByteString.EMPTY), 0, budget, this);
    request.hold(weight);
    return request;
  }

  @Override
  public void answer(Answer answer) {}

  @Override
  public boolean isGone() {
    return false;
  }

  @Override
  public long readAt() {
    return readAt;
  }

  @Override
  public void hangUp() {
    hangUps++;
  }
}
