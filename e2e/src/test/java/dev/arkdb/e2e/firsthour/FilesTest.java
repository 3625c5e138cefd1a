package dev.arkdb.e2e.firsthour;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class FilesTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void anExportAndAnImportGiveBackEveryByte() {
    set.found("a");
    var random = new Random(1);
    var written = new HashMap<ByteString, ByteString>();
    for (int b = 0; b < 256; b++) {
      written.put(
          ByteString.copyFrom(new byte[] {(byte) b}),
          ByteString.copyFrom(new byte[] {(byte) b, '\n'}));
      written.put(bytes(random, 2 + random.nextInt(1023)), bytes(random, b));
    }
    for (String text :
        List.of(
            "\ufeffa", " a ", "a\r\n", "\u2028", "\ufffd", "\ud83d\ude00", "7.0", "{\"key\":1}")) {
      written.put(ByteString.copyFromUtf8(text), ByteString.copyFromUtf8(text));
    }
    written.put(ByteString.copyFromUtf8("large"), bytes(random, 1 << 20));
    written.put(
        ByteString.copyFromUtf8("large, and all escaped"), ByteString.copyFrom(new byte[1 << 20]));
    ArkCollection original = set.client().collection("original");
    written.forEach(original::put);

    set.cli()
        .with("ARK_TIMEOUT", "30s")
        .shell("ark export original -o json | gzip | ark import copy -")
        .ok();

    assertThat(
            set.client()
                .collection("copy")
                .scan(Range.ALL)
                .collect(Collectors.toMap(Item::key, Item::value)))
        .isEqualTo(written);
  }

  @Test
  @Tag("slow")
  void theFilesOfOtherToolsAreImported() {
    set.found("a");
    Cli ark =
        set.cli().with("FILES", Cli.ROOT.resolve("e2e/src/test/resources/imports").toString());
    ark.shell(
            """
            ark import all "$FILES/items.csv" --key Code
            ark import all "$FILES/mongoexport.jsonl" --key _id
            for dump in ark-export.jsonl consul-export.json etcdctl-get.json; do ark import all "$FILES/$dump"; done
            """)
        .ok();

    Map<String, ByteString> stored =
        set.client()
            .collection("all")
            .scan(Range.ALL)
            .collect(Collectors.toMap(Item::keyText, Item::value));
    assertThat(stored)
        .containsEntry("K-2", ByteString.copyFromUtf8("{\"code\":\"K-2\",\"name\":\"pan, large\"}"))
        .containsKey("65a1f0c2e4b0a1b2c3d4e5f6")
        .containsEntry("plain", ByteString.copyFromUtf8("hello"))
        .containsEntry("binary", ByteString.fromHex("00ff10"))
        .containsEntry("shop/colour", ByteString.copyFromUtf8("blue"))
        .containsEntry("/shop/colour", ByteString.copyFromUtf8("blue"));
  }

  private static ByteString bytes(Random random, int count) {
    var bytes = new byte[count];
    random.nextBytes(bytes);
    return ByteString.copyFrom(bytes);
  }
}
