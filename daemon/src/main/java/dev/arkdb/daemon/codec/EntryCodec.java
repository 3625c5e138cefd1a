package dev.arkdb.daemon.codec;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.wire.WireEntry;
import dev.arkdb.daemon.wire.WireHistory;
import dev.arkdb.daemon.wire.WireWrite;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;

/** Entries and their parts, to and from protobuf. */
public final class EntryCodec {
  private EntryCodec() {}

  public static ByteString encode(Bytes bytes) {
    return UnsafeByteOperations.unsafeWrap(bytes.array());
  }

  public static dev.arkdb.api.v1.Gtid encode(Gtid gtid) {
    return dev.arkdb.api.v1.Gtid.newBuilder().setTerm(gtid.term()).setOpid(gtid.opid()).build();
  }

  public static WireEntry encode(Entry entry) {
    var wire = WireEntry.newBuilder().setTerm(entry.gtid().term()).setOpid(entry.gtid().opid());
    wire.setTime(entry.time()).setCaller(entry.caller());
    if (entry.body() instanceof Write write) {
      wire.setWrite(encode(write));
    } else if (entry.body() instanceof Configuration configuration) {
      wire.setConfiguration(ConfigurationCodec.encode(configuration));
    } else if (entry.body() instanceof Entry.NoOp noOp) {
      wire.setTag(noOp.tag());
    }
    return wire.build();
  }

  /** The entry as a {@code WireEntry}. Only the first call for an entry does any work. */
  public static Bytes bytes(Entry entry) {
    return entry.encoded(each -> Bytes.wrap(encode(each).toByteArray()));
  }

  /**
   * Reads a {@code WireEntry}, and keeps the array as the entry's encoded form.
   *
   * @throws UnknownFeature if any part of it is of a later release
   */
  public static Entry parse(byte[] bytes) throws InvalidProtocolBufferException {
    CodedInputStream in = UnsafeByteOperations.unsafeWrap(bytes).newCodedInput();
    in.enableAliasing(true);
    Entry entry = decode(WireEntry.parser().parseFrom(in));
    entry.encoded(each -> Bytes.wrap(bytes));
    return entry;
  }

  public static WireHistory encode(LogSummary history) {
    var wire = WireHistory.newBuilder();
    history.termEnds().forEach(end -> wire.addTermEnds(encode(end)));
    history.termEnds().stream()
        .map(end -> history.tag(end.term()))
        .dropWhile(tag -> tag == 0)
        .forEach(wire::addTags);
    Entry configuration = history.configuration();
    if (configuration != null) {
      wire.setConfiguration(encode(configuration));
    }
    return wire.build();
  }

  @SuppressWarnings("ReferenceEquality") // Comparing the bytes would cost every write.
  private static WireWrite encode(Write write) {
    var wire = WireWrite.newBuilder();
    Bytes before = null;
    for (Write.Mutation mutation : write.mutations()) {
      var builder = WireWrite.Mutation.newBuilder().setKey(encode(mutation.key()));
      Bytes value = mutation.value();
      Bytes end = mutation.end();
      boolean stamped = !mutation.stamp().isNone();
      if (stamped) {
        builder.setStamp(RowCodec.encode(mutation.stamp()));
      }
      if (value != null && stamped && value == before) {
        builder.setRepeatsValue(true);
      } else if (value != null) {
        builder.setValue(encode(value));
      } else if (end != null) {
        builder.setEnd(encode(end));
      }
      before = value;
      wire.addMutations(builder);
    }
    for (Write.Result result : write.results()) {
      wire.addResults(RowCodec.encode(result, RowCodec::stored));
    }
    for (Write.Deed deed : write.deeds()) {
      wire.addDeedsBuilder()
          .setOp(deed.op())
          .setCollection(deed.collection())
          .setDetail(deed.detail());
    }
    Write.Retry retry = write.retry();
    if (retry != null) {
      wire.setRetry(
          WireWrite.Retry.newBuilder().setClient(retry.client()).setSequence(retry.sequence()));
    }
    Write.Rejection rejection = write.rejection();
    if (rejection != null) {
      wire.setRejection(
          WireWrite.Rejection.newBuilder()
              .setReason(WireWrite.Rejection.Reason.valueOf(rejection.reason().name()))
              .setOperation(rejection.operation()));
      Row found = rejection.found();
      if (found != null) {
        wire.getRejectionBuilder().setFound(RowCodec.stored(found));
      }
    }
    return wire.build();
  }

  public static Bytes decode(ByteString bytes) {
    return Bytes.wrap(bytes.toByteArray());
  }

  public static Gtid decode(dev.arkdb.api.v1.Gtid gtid) {
    return new Gtid(gtid.getTerm(), gtid.getOpid());
  }

  /**
   * Reads an entry whole.
   *
   * @throws UnknownFeature if any part of it is of a later release
   */
  public static Entry decode(WireEntry wire) {
    Known.fields(wire);
    Entry.Body body =
        switch (wire.getBodyCase()) {
          case WRITE -> decode(wire.getWrite());
          case CONFIGURATION -> ConfigurationCodec.decode(wire.getConfiguration());
          case BODY_NOT_SET -> new Entry.NoOp(wire.getTag());
        };
    return new Entry(
        new Gtid(wire.getTerm(), wire.getOpid()), body, wire.getTime(), wire.getCaller());
  }

  public static LogSummary decode(WireHistory wire) {
    Known.throughout(wire);
    List<Gtid> ends = wire.getTermEndsList().stream().map(EntryCodec::decode).toList();
    var tags = new TreeMap<Long, Long>();
    for (int back = Math.min(ends.size(), wire.getTagsCount()); back > 0; back--) {
      tags.put(ends.get(ends.size() - back).term(), wire.getTags(wire.getTagsCount() - back));
    }
    tags.values().removeIf(tag -> tag == 0);
    return new LogSummary(
        ends, tags, wire.hasConfiguration() ? decode(wire.getConfiguration()) : null);
  }

  private static Write decode(WireWrite wire) {
    Known.fields(wire);
    var mutations = new ArrayList<Write.Mutation>(wire.getMutationsCount());
    Bytes value = null;
    for (WireWrite.Mutation mutation : wire.getMutationsList()) {
      Known.fields(mutation);
      if (!mutation.getRepeatsValue()) {
        value = mutation.hasValue() ? decode(mutation.getValue()) : null;
      }
      mutations.add(
          new Write.Mutation(
              decode(mutation.getKey()),
              value,
              mutation.hasStamp() ? RowCodec.decode(mutation.getStamp()) : Stamp.NONE,
              mutation.hasEnd() ? decode(mutation.getEnd()) : null));
    }
    var results = new ArrayList<Write.Result>(wire.getResultsCount());
    for (OperationResult result : wire.getResultsList()) {
      results.add(RowCodec.decode(result));
    }
    var deeds = new ArrayList<Write.Deed>(wire.getDeedsCount());
    for (WireWrite.Deed deed : wire.getDeedsList()) {
      Known.fields(deed);
      deeds.add(new Write.Deed(deed.getOp(), deed.getCollection(), deed.getDetail()));
    }
    WireWrite.Retry retry = wire.getRetry();
    WireWrite.Rejection rejection = wire.getRejection();
    Known.fields(retry);
    Known.fields(rejection);
    if (rejection.getReason() == WireWrite.Rejection.Reason.UNRECOGNIZED) {
      throw UnknownFeature.of(
          "the unknown reason " + rejection.getReasonValue() + " for a rejection");
    }
    return new Write(
        mutations,
        wire.hasRetry() ? new Write.Retry(retry.getClient(), retry.getSequence()) : null,
        results,
        wire.hasRejection()
            ? new Write.Rejection(
                Write.Reason.valueOf(rejection.getReason().name()),
                rejection.getOperation(),
                rejection.hasFound() ? RowCodec.decode(rejection.getFound()) : null)
            : null,
        deeds);
  }
}
