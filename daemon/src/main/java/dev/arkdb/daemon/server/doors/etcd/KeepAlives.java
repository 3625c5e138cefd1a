package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.etcd.wire.LeaseKeepAliveRequest;
import dev.arkdb.etcd.wire.LeaseKeepAliveResponse;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntConsumer;

/** A stream of renewals. Those that arrive while one write is under way share the next. */
final class KeepAlives implements Binder.Dialogue<LeaseKeepAliveRequest> {
  private static final int AT_ONCE = 500;

  private final Exchange exchange;
  private final IntConsumer ask;
  private final List<Long> waiting = new ArrayList<>();
  private int toAskFor = AT_ONCE;
  private boolean writing;
  private boolean ended;

  KeepAlives(Exchange exchange, IntConsumer ask) {
    this.exchange = exchange;
    this.ask = ask;
  }

  @Override
  public void take(LeaseKeepAliveRequest request) {
    waiting.add(request.getID());
    changed();
  }

  @Override
  public void hearEnd() {
    ended = true;
    changed();
  }

  @Override
  public void changed() {
    if (exchange.isOver() || writing) {
      return;
    }
    // A client that takes no responses is not read either.
    if (toAskFor > 0 && exchange.responses.unsent() == 0) {
      ask.accept(toAskFor);
      toAskFor = 0;
    }
    if (!waiting.isEmpty()) {
      renew(List.copyOf(waiting));
      waiting.clear();
    } else if (ended) {
      exchange.responses.complete();
    }
  }

  private void renew(List<Long> leases) {
    writing = true;
    exchange
        .data
        .write(
            leases.stream()
                .filter(id -> id > 0)
                .map(id -> Operation.newBuilder().setRenew(id).build())
                .toList())
        .thenAccept(written -> answer(leases, written))
        .whenComplete(
            (done, error) -> {
              if (error != null) {
                exchange.finish(null, error);
              }
              writing = false;
              toAskFor += leases.size();
              changed();
            });
  }

  private void answer(List<Long> leases, EtcdData.Written written) {
    Iterator<OperationResult> results = written.results().iterator();
    var response =
        LeaseKeepAliveResponse.newBuilder().setHeader(exchange.header(written.revision()));
    for (long id : leases) {
      exchange.send(
          response
              .setID(id)
              .setTTL(id > 0 ? LeaseService.seconds(results.next().getNumber()) : 0)
              .build()
              .toByteString());
    }
  }
}
