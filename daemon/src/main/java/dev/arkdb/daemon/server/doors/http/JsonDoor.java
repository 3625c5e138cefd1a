package dev.arkdb.daemon.server.doors.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import com.google.protobuf.Struct;
import com.google.protobuf.util.Values;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.connections.HttpExchange;
import dev.arkdb.daemon.server.connections.WaitingRoom;
import dev.arkdb.daemon.server.doors.etcd.EtcdDoor;
import dev.arkdb.daemon.server.doors.etcd.UnsupportedMethods;
import dev.arkdb.daemon.server.health.MemberHealth;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.ServerInterceptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Answers HTTP on the client port: the calls of both APIs as JSON, and etcd's probes. */
public final class JsonDoor implements HttpExchange.Door {
  static final String JSON = "application/json";
  private static final String TEXT = "text/plain; charset=utf-8";

  private static final Status FROM_A_PAGE =
      Status.PERMISSION_DENIED.withDescription(
          "The request has an Origin header, so a web page made it, and any page that its user"
              + " visits could. Nothing changed. Call from a program.");
  private static final Status NO_SUCH_PATH =
      Status.NOT_FOUND.withDescription(
          "No such path. This port serves Ark's API under /v1/, such as /v1/put, etcd's under /v3/,"
              + " and /version, /health, /livez, /readyz and /metrics.");
  private static final Status NO_POST =
      Status.UNIMPLEMENTED.withDescription("This path takes a POST, with JSON in its body.");

  private final Map<String, ServerMethodDefinition<?, ?>> methods = new HashMap<>();
  private final Map<String, String> names;
  private final ServerInterceptor callers;
  private final WaitingRoom room;
  private final ProtocolThread thread;
  private final MemberHealth health;
  private final EtcdDoor etcd;
  private final Gate gate;

  public JsonDoor(
      List<ServerMethodDefinition<?, ?>> served,
      ServerInterceptor callers,
      WaitingRoom room,
      ProtocolThread thread,
      MemberHealth health,
      EtcdDoor etcd,
      Gate gate) {
    served.forEach(each -> methods.put(each.getMethodDescriptor().getFullMethodName(), each));
    names = JsonPaths.of(methods.keySet());
    this.callers = callers;
    this.room = room;
    this.thread = thread;
    this.health = health;
    this.etcd = etcd;
    this.gate = gate;
  }

  @Override
  public HttpExchange.Listener open(HttpExchange http) {
    http.connection().markAsCalled();
    String path = http.target().split("\\?", 2)[0];
    String name = names.get(path);
    ServerMethodDefinition<?, ?> method = methods.get(name);
    // A browser puts this on every POST, also once a page has had its own name point here.
    if (http.header("origin") != null) {
      refuse(http, FROM_A_PAGE);
    } else if (name == null) {
      probe(http, path);
    } else if (!http.method().equals("POST")) {
      refuse(http, NO_POST);
    } else if (method == null) {
      refuse(http, UnsupportedMethods.refusalOf(name));
    } else {
      JsonCall<?, ?> call = new JsonCall<>(method, http, room, thread);
      call.start(callers);
      return call;
    }
    return HttpExchange.Listener.DEAF;
  }

  /** etcd names single checks after a further slash. Here each stands for them all. */
  private void probe(HttpExchange http, String path) {
    switch (path.replaceFirst("^(/livez|/readyz)/.*", "$1")) {
      case "/version" -> {
        String series = EtcdDoor.VERSION.replaceFirst("\\d+$", "0");
        send(
            http,
            200,
            JSON,
            "{\"etcdserver\":\"%s\",\"etcdcluster\":\"%s\",\"storage\":\"%2$s\"}"
                .formatted(EtcdDoor.VERSION, series));
      }
      case "/livez" -> send(http, 200, TEXT, "ok\n");
      case "/readyz" -> {
        String objection = whyNotReady();
        send(http, objection == null ? 200 : 503, TEXT, Objects.toString(objection, "ok") + "\n");
      }
      case "/health" -> {
        String reason = whyUnhealthy(http.target());
        var body =
            Struct.newBuilder()
                .putFields("health", Values.of(Boolean.toString(reason == null)))
                .putFields("reason", Values.of(Objects.toString(reason, "")));
        send(http, reason == null ? 200 : 503, JSON, JsonResponses.print(body));
      }
      case "/metrics" -> scrape(http);
      default -> refuse(http, NO_SUCH_PATH);
    }
  }

  private @Nullable String whyNotReady() {
    return etcd.isLeaderless(1) ? "RAFT NO LEADER" : health.whyNotReady();
  }

  private @Nullable String whyUnhealthy(String target) {
    if (etcd.lacksSpace() && !target.contains("exclude=NOSPACE")) {
      return "ALARM NOSPACE";
    }
    // That is how a probe of liveness asks, which must not fail for want of a majority.
    return target.contains("serializable=true") ? null : whyNotReady();
  }

  private void scrape(HttpExchange http) {
    Failure denial = gate.denialOfConnection(http.connection().caller().certificate);
    if (denial != null) {
      refuse(http, Failures.toException(denial).getStatus());
      return;
    }
    health
        .scrape()
        .whenCompleteAsync(
            (text, error) -> {
              if (error == null) {
                send(http, 200, MemberHealth.METRICS_TYPE, text);
              } else {
                refuse(http, Status.UNAVAILABLE.withDescription("Too many scrapes are waiting."));
              }
            },
            thread.loop());
  }

  private void refuse(HttpExchange http, Status status) {
    send(http, JsonErrors.httpStatus(status), JSON, JsonErrors.body(status, null) + "\n");
  }

  private void send(HttpExchange http, int status, String type, String body) {
    UnsentBytes.Account account = http.connection().caller().answers;
    int size = body.length();
    account.add(size);
    http.respond(status, headersOf(type, body));
    http.send(body.getBytes(UTF_8), true).addListener(sent -> account.release(size));
  }

  static Map<String, String> headersOf(String type, String body) {
    return Map.of(
        "content-type", type, "content-length", Integer.toString(Utf8.encodedLength(body)));
  }
}
