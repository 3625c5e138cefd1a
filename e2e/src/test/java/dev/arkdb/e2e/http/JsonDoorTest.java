package dev.arkdb.e2e.http;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.e2e.process.Certificates;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class JsonDoorTest {
  private static final ObjectMapper JSON = new ObjectMapper();

  @RegisterExtension final LocalSet set = new LocalSet();
  private MemberProcess member;
  private String curl;

  private void use(String scheme, String flags) {
    curl = "curl -sS --noproxy '*' %s %s://%s".formatted(flags, scheme, member.address());
  }

  /** The status, a space, and the body. */
  private String call(String rest) {
    return set.cli().shell(curl + rest + " -o body -w '%{http_code} '; cat body").ok();
  }

  private String post(String path, String body) throws IOException {
    Files.writeString(set.scratch().resolve("request"), body);
    return call(path + " --data-binary @request");
  }

  @Test
  void bothApisAndTheProbesAnswerInBothVersionsOfHttp() throws Exception {
    member = set.found("a").get(0);
    for (String flags : List.of("--http1.1", "--http2-prior-knowledge")) {
      use("http", flags);
      everydayCallsWork();
      whatIsWrongIsRefusedWithItsCause();
      streamsWork();
    }
    requestsMayFollowEachOtherUnanswered();
    assertThat(member.metric("ark_calls_total", "KV/Put\",code=\"NOT_FOUND")).isEqualTo(2);
    assertThat(member.metric("ark_keys", "")).isEqualTo(3);
    eventually("the calls to hold nothing").until(() -> member.metric("ark_call_bytes", "") == 0);
    assertThat(member.log()).doesNotContain("\tat ");
  }

  private void everydayCallsWork() throws IOException {
    assertThat(post("/v3/kv/put", "{\"key\": \"YQ==\", \"value\": \"Yg\", \"unknown\": 1}\r\n"))
        .startsWith("200 {\"header\":{\"cluster_id\":\"");
    assertThat(post("/v3/kv/range", "{\"key\":\"YQ==\"}"))
        .contains("\"value\":\"Yg==\"}],\"count\":\"1\"}");
    assertThat(post("/v3/kv/put", "{\"key\":\"YQ==\",\"lease\":9}"))
        .isEqualTo("404 {\"code\":5,\"message\":\"etcdserver: requested lease not found\"}");
    assertThat(post("/v3/cluster/member/list", "")).contains("\"http://" + member.address());
    assertThat(post("/v3/cluster/member/add", "{}")).startsWith("501 ").contains("ark member");
    String item = "{\"collection\":\"c\",\"key\":\"YQ==\"";
    assertThat(post("/v1/put", item + ",\"value\":\"Yg==\"}")).startsWith("200 {\"version\":");
    assertThat(post("/v1/get", item + "}")).contains("\"value\":\"Yg==\"");
    assertThat(post("/v1/put", item + ",\"condition\":{\"absent\":true}}"))
        .startsWith("409 ")
        .contains("\"code\":\"CONDITION_FAILED\"");
    String large = "{\"key\":\"bA==\",\"value\":\"" + "QUJD".repeat(400_000) + "\"}";
    assertThat(post("/v3/kv/put", large)).startsWith("200 ");
    assertThat(post("/v3/kv/put -H 'Transfer-Encoding: chunked'", large)).startsWith("200 ");
    assertThat(call("/version"))
        .startsWith("200 {\"etcdserver\":\"3.7.4\",\"etcdcluster\":\"3.7.0\"");
    assertThat(call("/health")).isEqualTo("200 {\"health\":\"true\",\"reason\":\"\"}");
    assertThat(call("/livez") + call("/readyz/linearizable_read")).isEqualTo("200 ok200 ok");
    assertThat(call("/metrics"))
        .contains(
            "ark_build_info{",
            "ark_call_seconds_count{method=\"arkdb.v1.KeyValue/Get",
            "jvm_memory_bytes_used{");
  }

  private void whatIsWrongIsRefusedWithItsCause() throws IOException {
    String put = "{\"key\":\"eA==\"}";
    Map<String, String> causes =
        Map.of(
            "key=x",
            "must be a JSON object",
            "\uFEFF" + put,
            "byte order mark",
            "{\"key\":\"eA==\"",
            "ends in the middle",
            put + put,
            "second object",
            "{\"key\":\"not Base64!\"}",
            "Base64",
            "{\"a\":" + "[".repeat(1_000_000),
            "nests at most",
            "{'\"':[" + "1,".repeat(1_000_000) + "1]}",
            "JSON values",
            "{\"key\":\"" + "A".repeat(30_000_000) + "\"}",
            "bytes of JSON",
            "{\"key\":\"eA==\",\"lease\":\"1e999999999\"}",
            "PutRequest",
            "{\"key\":\"eA==\",\"lease\":\"" + "9".repeat(4_000_000) + "\"}",
            "PutRequest");
    for (var cause : causes.entrySet()) {
      assertThat(post("/v3/kv/put", cause.getKey())).startsWith("400 ").contains(cause.getValue());
    }
    assertThat(post("/v1/put", "{\"condtion\":{}}")).startsWith("400 ").contains("condtion");
    assertThat(post("/v1/get", "{\"revision\":\"1e999999999\"}")).startsWith("400 ");
    assertThat(post("/v3/kv/put -H 'Origin: null'", put)).startsWith("403 ").contains("web page");
    assertThat(call("/v3/kv/put")).startsWith("501 ").contains("POST");
    assertThat(call("/")).startsWith("404 ").contains("/v1/put");
    assertThat(set.client().collection("etcd").get("x")).isEmpty();
  }

  private void streamsWork() throws IOException {
    String two = "{\"create_request\":{\"key\":\"YQ==\"}} {\"create_request\":{\"key\":\"YQ==\"}}";
    try (Cli.Running watch = set.cli().startShell(curl + "/v3/watch -N -d '" + two + "'");
        Cli.Running own =
            set.cli().startShell(curl + "/v1/watch -N -d '{\"collection\":\"etcd\"}'")) {
      eventually("the watches")
          .until(() -> watch.out().lines().count() == 2 && !own.out().isEmpty());
      post("/v3/kv/put", "{\"key\":\"YQ==\",\"value\":\"bmV3\"}");
      eventually("their events")
          .until(
              () ->
                  watch.out().lines().filter(line -> line.contains("bmV3")).count() == 2
                      && own.out().contains("bmV3"));
      assertThat(watch.out().lines()).allMatch(line -> line.startsWith("{\"result\":{"));
    }
    post("/v3/lease/grant", "{\"ID\":5,\"TTL\":600}");
    assertThat(post("/v3/lease/keepalive", "{\"ID\":5}\n".repeat(20_000)).lines())
        .hasSize(20_000)
        .allMatch(line -> line.endsWith("\"ID\":\"5\",\"TTL\":\"600\"}}"));
  }

  private void requestsMayFollowEachOtherUnanswered() throws IOException {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), member.port())) {
      socket.setSoTimeout((int) LocalSet.PATIENCE.toMillis());
      String range = "POST /v3/kv/range HTTP/1.1\r\nContent-Length: 14\r\n\r\n{\"key\":\"YQ==\"}";
      socket
          .getOutputStream()
          .write((range.repeat(3) + "GET /livez HTTP/1.0\r\n\r\n").getBytes(UTF_8));

      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .matches("(?s)(HTTP/1.1 200 .*?\"count\":\"1\"}\n){3}HTTP/1.1 200 .*ok\n");
    }
  }

  @Test
  @Tag("slow")
  void underTlsACertificateOrALoginSaysWhoCallsAndAnswersMayOutgrowTheHeap() throws Exception {
    var certificates = new Certificates(set);
    certificates.authority("ours");
    Path own = certificates.issue("member", "ours", "shop", "member");
    certificates.issue("reader", "ours", "shop", "read-only");
    set.administerWith(own);
    member = set.add("a").flags("--tls-dir", own.toString()).javaOptions("-Xmx96m");
    set.found(List.of(member));
    ArkCollection etcd = set.client().collection("etcd");
    var value = new byte[1_000_000];
    new Random(1).nextBytes(value);
    for (int i = 0; i < 80; i++) {
      etcd.put(ByteString.copyFromUtf8("b" + i), ByteString.copyFrom(value));
    }
    set.cli().run("collection", "set", "etcd", "--history").ok();
    String put = "{\"key\":\"YQ==\"}";
    for (String version : List.of("--http2", "--http1.1", "--no-alpn")) {
      use("https", version + " --cacert ours.crt");
      assertThat(post("/v3/kv/range", put)).startsWith("403 ").contains("no certificate");
      assertThat(call("/metrics") + call("/livez")).startsWith("403 ").endsWith("200 ok");
      use("https", version + " --cacert ours.crt --cert reader/tls.crt --key reader/tls.key");
      assertThat(post("/v3/kv/put", put)).startsWith("403 ").contains("permission denied");
      set.cli()
          .shell(curl + "/v3/kv/range -d '{\"key\":\"Yg==\",\"range_end\":\"Yw==\"}' -o all")
          .ok();
      JsonNode all = JSON.readTree(set.scratch().resolve("all").toFile());
      assertThat(all.get("kvs")).hasSize(80);
      assertThat(all.at("/kvs/79/value").binaryValue()).isEqualTo(value);
    }
    set.client().users().add("root", "secret");
    set.client().users().grantRole("root", "admin");
    set.client().users().setAuth(true);
    use("https", "--cacert ours.crt");
    assertThat(post("/v3/kv/put", put)).contains("user name is empty");
    assertThat(post("/v3/kv/put -H 'Authorization: wrong'", put)).startsWith("401 ");
    String login = post("/v3/auth/authenticate", "{\"name\":\"root\",\"password\":\"secret\"}");
    String token = JSON.readTree(login.substring(4)).get("token").asText();
    assertThat(post("/v3/kv/put -H 'Authorization: " + token + "'", put)).startsWith("200 ");
    assertThat(post("/v1/status -H 'Authorization: Bearer " + token + "'", "")).startsWith("200 ");
  }
}
