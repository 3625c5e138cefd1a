package dev.arkdb.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.prometheus.client.exporter.common.TextFormat;
import java.io.IOException;
import java.io.StringWriter;
import java.net.InetSocketAddress;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** The operator's probes and metrics. */
public final class OperatorHttp implements AutoCloseable {
  private final HttpServer server;
  private final ExecutorService threads = Executors.newFixedThreadPool(4);

  public OperatorHttp(InetSocketAddress address, ArkOperator operator) throws IOException {
    server = HttpServer.create(address, 0);
    server.setExecutor(threads);
    server.createContext("/livez", exchange -> reply(exchange, 200, "ok\n"));
    server.createContext(
        "/readyz",
        exchange ->
            reply(
                exchange,
                operator.isReady() ? 200 : 503,
                operator.isReady() ? "ok\n" : "starting\n"));
    server.createContext(
        "/metrics",
        exchange -> {
          var text = new StringWriter();
          TextFormat.write004(text, operator.metrics().registry().metricFamilySamples());
          reply(exchange, 200, text.toString());
        });
    server.start();
  }

  private static void reply(HttpExchange exchange, int status, String text) throws IOException {
    try (exchange) {
      byte[] body = text.getBytes(UTF_8);
      exchange.getResponseHeaders().set("Content-Type", TextFormat.CONTENT_TYPE_004);
      exchange.sendResponseHeaders(status, body.length);
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
