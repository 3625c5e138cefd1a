package dev.arkdb.cli.data;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Options;
import dev.arkdb.client.Position;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.ReadFrom;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** What every command that reads takes. */
public final class ReadFlags {
  @Option(
      names = {"-r", "--read-concern"},
      paramLabel = "CONCERN",
      defaultValue = "linearizable",
      converter = Concern.class,
      description =
          "linearizable (the default), majority or local. The last two are served by an endpoint"
              + " itself.")
  private ReadConcern concern;

  @Option(
      names = "--after",
      paramLabel = "GTID[@SET]",
      description = "Wait until this write can be seen. With @SET, any other set refuses.")
  private @Nullable Position after;

  @Option(
      names = "--read-from",
      paramLabel = "WHERE",
      converter = Where.class,
      description = "With majority or local: primary, nearest, or TAG=VALUE, among all members.")
  private @Nullable ReadFrom from;

  @Mixin private SetOptions set;

  public ArkClient connect() {
    boolean linearizable = concern == ReadConcern.LINEARIZABLE;
    if (linearizable && from != null) {
      throw CommandFailure.usage(
          "The primary serves every linearizable read. With --read-from, give -r majority or -r"
              + " local.");
    }
    Options options = Options.DEFAULT.readConcern(concern);
    options = after == null ? options : options.after(after);
    options = from == null ? options : options.readFrom(from);
    return set.client(options).discover(linearizable || from != null).build();
  }

  LeaseTerms leaseTerms(ArkClient ark) {
    return new LeaseTerms(ark, concern != ReadConcern.LINEARIZABLE);
  }

  static final class Concern implements ITypeConverter<ReadConcern> {
    @Override
    public ReadConcern convert(String text) {
      return Arrays.stream(ReadConcern.values())
          .filter(concern -> concern.name().equalsIgnoreCase(text))
          .findAny()
          .orElseThrow(
              () ->
                  new TypeConversionException(
                      Words.quoted(text) + " is none of linearizable, majority and local."));
    }
  }

  static final class Where implements ITypeConverter<ReadFrom> {
    @Override
    public ReadFrom convert(String text) {
      int equals = text.indexOf('=');
      if (equals > 0) {
        return ReadFrom.tag(text.substring(0, equals), text.substring(equals + 1));
      }
      return switch (text) {
        case "primary" -> ReadFrom.PRIMARY;
        case "nearest" -> ReadFrom.NEAREST;
        default ->
            throw new TypeConversionException(
                Words.quoted(text) + " is none of primary, nearest and TAG=VALUE.");
      };
    }
  }
}
