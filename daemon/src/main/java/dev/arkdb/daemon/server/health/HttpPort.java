package dev.arkdb.daemon.server.health;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.prometheus.client.exporter.common.TextFormat;
import java.io.IOException;
import java.io.StringWriter;
import java.net.InetSocketAddress;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Serves metrics and probes on threads of its own, so that it answers whatever the member is doing.
 */
public final class HttpPort implements AutoCloseable {
  private static final String TEXT = "text/plain; charset=utf-8";

  private final HttpServer server;
  private final ExecutorService threads =
      new ThreadPoolExecutor(2, 2, 0, TimeUnit.SECONDS, new ArrayBlockingQueue<>(64));
  private final Metrics metrics;
  private final MemberHealth health;

  public HttpPort(InetSocketAddress address, Metrics metrics, MemberHealth health)
      throws IOException {
    this.metrics = metrics;
    this.health = health;
    // A caller that never finishes its request would otherwise keep a thread for good.
    System.setProperty("sun.net.httpserver.maxReqTime", "5");
    System.setProperty("sun.net.httpserver.maxRspTime", "10");
    server = HttpServer.create(address, 0);
    server.setExecutor(threads);
    server.createContext("/", this::handle);
    server.start();
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      switch (exchange.getRequestURI().getPath()) {
        case "/livez" -> probe(exchange, health.whyNotLive());
        case "/readyz" -> probe(exchange, health.whyNotReady());
        case "/metrics" -> {
          health.measureDisk();
          var text = new StringWriter();
          TextFormat.write004(text, metrics.registry().metricFamilySamples());
          send(exchange, 200, TextFormat.CONTENT_TYPE_004, text.toString());
        }
        default -> send(exchange, 404, TEXT, "This port serves /livez, /readyz and /metrics.\n");
      }
    }
  }

  private static void probe(HttpExchange exchange, @Nullable String objection) throws IOException {
    send(
        exchange,
        objection == null ? 200 : 503,
        TEXT,
        (objection == null ? "ok" : objection) + "\n");
  }

  private static void send(HttpExchange exchange, int code, String type, String text)
      throws IOException {
    byte[] body = text.getBytes(UTF_8);
    boolean head = exchange.getRequestMethod().equals("HEAD");
    exchange.getResponseHeaders().set("Content-Type", type);
    exchange.sendResponseHeaders(code, head ? -1 : body.length);
    if (!head) {
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
