package dev.arkdb.cli.bench;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Converters;
import dev.arkdb.cli.Errors;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Progress;
import dev.arkdb.cli.output.Table;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.AsyncCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.transport.KeyLimits;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HexFormat;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "bench",
    description = {
      "Measure the throughput and latency of a set.",
      "It works in a new collection, ark-bench-*, which it empties at the end. The load is real,"
          + " and slows other clients."
    },
    footer = {
      "  ark bench",
      "  ark bench --in-flight 1 -w two-sites",
      "  ark bench --reads 95 --rate 5000 --duration 1m -o json"
    })
public final class BenchCommand implements Callable<Integer> {
  private static final int BATCH_BYTES = 512 << 10;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      defaultValue = "10s",
      description = "How long to measure. Default: ${DEFAULT-VALUE}.")
  private Duration duration;

  @Option(
      names = "--warm-up",
      paramLabel = "TIME",
      defaultValue = "5s",
      description = "Load before that, not measured. Default: ${DEFAULT-VALUE}.")
  private Duration warmUp;

  @Option(
      names = "--in-flight",
      paramLabel = "N",
      defaultValue = "64",
      description = "Calls open at a time. Default: ${DEFAULT-VALUE}.")
  private int inFlight;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description =
          "Calls a second, each timed from when it was due. Default: as many as the set takes.")
  private int rate;

  @Option(
      names = "--reads",
      paramLabel = "PERCENT",
      description = "The share of gets; the rest are puts. Default: 0.")
  private int readPercent;

  @Option(
      names = "--keys",
      paramLabel = "N",
      defaultValue = "10000",
      description = "How many keys, chosen evenly. Default: ${DEFAULT-VALUE}.")
  private int keys;

  @Option(
      names = "--value-size",
      paramLabel = "SIZE",
      defaultValue = "256",
      converter = Converters.Size.class,
      description = "Bytes in a value. Default: ${DEFAULT-VALUE}.")
  private long valueSize;

  @Option(
      names = {"-w", "--write-concern"},
      paramLabel = "CONCERN",
      defaultValue = "majority",
      description = "Of the puts. Default: ${DEFAULT-VALUE}.")
  private String writeConcern;

  @Option(
      names = {"-r", "--read-concern"},
      paramLabel = "CONCERN",
      defaultValue = "linearizable",
      description = "Of the gets. Default: ${DEFAULT-VALUE}.")
  private ReadConcern readConcern;

  @Mixin private FormatOption format;
  @Mixin private SetOptions set;

  private final String collection =
      "ark-bench-" + HexFormat.of().toHexDigits(new SecureRandom().nextInt());

  @Override
  public Integer call() throws InterruptedException {
    require("--in-flight", inFlight, 1, 100_000);
    require("--rate", rate, 0, 10_000_000);
    require("--reads", readPercent, 0, 100);
    require("--keys", keys, 1, 100_000_000);
    require("--value-size", valueSize, 1, KeyLimits.USUAL.value());
    require("--in-flight times --value-size", inFlight * valueSize, 1, 64 << 20);
    byte[] random = new byte[(int) valueSize];
    ThreadLocalRandom.current().nextBytes(random);
    ByteString value = ByteString.copyFrom(random);
    Load.Result result;
    try (ArkClient ark = set.connect();
        var progress = new Progress()) {
      ArkCollection target =
          ark.collection(collection)
              .with(options -> options.writeConcern(writeConcern).readConcern(readConcern));
      // An unreachable set or an unknown concern ends the command here, before any load.
      target.put(key(0), value);
      var interrupted =
          new Thread(
              () ->
                  Output.note(
                      "Stopped early. The collection " + collection + " may still hold keys."));
      Runtime.getRuntime().addShutdownHook(interrupted);
      inBatches(ark, (batch, key) -> batch.put(collection, key, value, Condition.NONE));
      var load = new Load(calls(target.async(), value), inFlight, rate);
      load.run(warmUp, count -> progress.report(() -> "Warming up..."));
      result =
          load.run(
              duration,
              count -> progress.report(() -> "Measuring: " + Words.count(count, "call") + "..."));
      inBatches(ark, (batch, key) -> batch.delete(collection, key, Condition.NONE));
      Runtime.getRuntime().removeShutdownHook(interrupted);
    }
    print(result);
    if (result.firstError() != null) {
      throw new CommandFailure(
          Words.count(result.errors(), "call")
              + " failed. The first: "
              + Errors.explain(result.firstError()).getMessage());
    }
    return 0;
  }

  private Supplier<CompletableFuture<?>> calls(AsyncCollection target, ByteString value) {
    return () -> {
      var random = ThreadLocalRandom.current();
      ByteString key = key(random.nextInt(keys));
      return random.nextInt(100) < readPercent ? target.get(key) : target.put(key, value);
    };
  }

  private void inBatches(ArkClient ark, BiConsumer<Batch, ByteString> operation) {
    long size = Math.max(1, Math.min(1_000, BATCH_BYTES / valueSize));
    var batch = new Batch();
    for (int i = 0; i < keys; i++) {
      operation.accept(batch, key(i));
      if (batch.size() == size || i == keys - 1) {
        ark.write(batch);
        batch = new Batch();
      }
    }
  }

  private void print(Load.Result result) {
    var table =
        new Table("CALLS", "PER SECOND", "P50 MS", "P99 MS", "P99.9 MS", "MAX MS", "ERRORS");
    long calls = result.latencies().getTotalCount();
    table.add(
        calls,
        result.perSecond(),
        result.millisAt(50),
        result.millisAt(99),
        result.millisAt(99.9),
        result.millisAt(100),
        result.errors());
    format.print(
        Json.of("calls", calls)
            .and("perSecond", result.perSecond())
            .and("p50Millis", result.millisAt(50))
            .and("p99Millis", result.millisAt(99))
            .and("p999Millis", result.millisAt(99.9))
            .and("maxMillis", result.millisAt(100))
            .and("errors", result.errors()),
        String.join("\n", table.takeLines()));
  }

  private static ByteString key(int number) {
    return ByteString.copyFromUtf8("key-" + number);
  }

  private static void require(String flag, long value, long least, long most) {
    if (value < least || value > most) {
      throw CommandFailure.usage(
          flag + " must be from " + least + " to " + most + ", not " + value + ".");
    }
  }
}
