package dev.arkdb.daemon.codec;

import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.wire.WireLoss;
import dev.arkdb.daemon.wire.WireNotes;
import java.util.TreeMap;
import java.util.TreeSet;

/** A member's notes, to and from protobuf. */
public final class NotesCodec {
  private NotesCodec() {}

  public static WireNotes encode(MemberNotes notes) {
    var wire = WireNotes.newBuilder().setLoss(encode(notes.loss())).setSkipped(notes.skipped());
    notes.flags().forEach(flag -> wire.addFlags(WireNotes.Flag.valueOf(flag.name())));
    notes
        .seen()
        .forEach(
            (member, seen) ->
                wire.addSeenBuilder()
                    .setMember(member)
                    .setAddress(seen.address())
                    .setProcess(seen.process())
                    .setCount(seen.count()));
    return wire.build();
  }

  static WireLoss encode(Loss loss) {
    return WireLoss.valueOf(loss.name());
  }

  public static MemberNotes decode(WireNotes wire) {
    Known.throughout(wire);
    if (wire.getFlagsList().contains(WireNotes.Flag.UNRECOGNIZED)) {
      throw UnknownFeature.of("an unknown flag in a member's notes");
    }
    var flags = new TreeSet<MemberNotes.Flag>();
    wire.getFlagsList().forEach(flag -> flags.add(MemberNotes.Flag.valueOf(flag.name())));
    var seen = new TreeMap<Long, MemberNotes.Seen>();
    for (WireNotes.Seen each : wire.getSeenList()) {
      seen.put(
          each.getMember(),
          new MemberNotes.Seen(each.getAddress(), each.getProcess(), each.getCount()));
    }
    return new MemberNotes(flags, decode(wire.getLoss()), wire.getSkipped(), seen);
  }

  static Loss decode(WireLoss wire) {
    return wire == WireLoss.UNRECOGNIZED ? Loss.POSSIBLE : Loss.valueOf(wire.name());
  }
}
