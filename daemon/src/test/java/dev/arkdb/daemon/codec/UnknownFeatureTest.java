package dev.arkdb.daemon.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.UnknownFieldSet;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.wire.WireEntry;
import dev.arkdb.daemon.wire.WireEnvelope;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** No part of an entry of a later release is dropped or mistaken for something else. */
class UnknownFeatureTest {
  private static final UnknownFieldSet NEW_FIELD =
      UnknownFieldSet.newBuilder()
          .addField(99, UnknownFieldSet.Field.newBuilder().addVarint(1).build())
          .build();

  private static WireEntry.Builder write() {
    var entry = WireEntry.newBuilder().setTerm(1);
    entry.getWriteBuilder().addMutationsBuilder();
    entry.getWriteBuilder().addResultsBuilder();
    entry.getWriteBuilder().getRetryBuilder().setClient(1);
    entry.getWriteBuilder().getRejectionBuilder().setOperation(1);
    return entry;
  }

  private static WireEntry.Builder configuration() {
    var entry = WireEntry.newBuilder().setTerm(1);
    entry.getConfigurationBuilder().addOldVotersBuilder();
    entry.getConfigurationBuilder().getConfigurationBuilder().addMembersBuilder();
    entry.getConfigurationBuilder().getConfigurationBuilder().addWriteConcernsBuilder();
    return entry;
  }

  /** One copy of the message for each of its parts, with a new field in that part. */
  private static List<Message> extended(Message message) {
    var copies = new ArrayList<Message>();
    copies.add(message.toBuilder().setUnknownFields(NEW_FIELD).build());
    message
        .getAllFields()
        .forEach(
            (field, value) -> {
              if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE) {
                Object part = field.isRepeated() ? ((List<?>) value).get(0) : value;
                for (Message copy : extended((Message) part)) {
                  Object replacement = field.isRepeated() ? List.of(copy) : copy;
                  copies.add(message.toBuilder().setField(field, replacement).build());
                }
              }
            });
    return copies;
  }

  private static void assertRefused(WireEntry entry, String cause) {
    assertThatThrownBy(() -> EntryCodec.decode(entry), "%s", entry)
        .isInstanceOf(UnknownFeature.class)
        .hasMessageContaining(cause)
        .hasMessageContaining("later release");
  }

  @Test
  void anEntryOfAnUnknownKindIsNotANoOp() throws InvalidProtocolBufferException {
    assertRefused(WireEntry.parseFrom(new byte[] {8, 1, 5 << 3 | 2, 0}), "field 5 of WireEntry");
  }

  @Test
  void anUnknownFieldInAnyPartOfAnEntryIsRefused() {
    var entries = new ArrayList<>(extended(write().build()));
    entries.addAll(extended(configuration().build()));

    assertThat(entries).hasSize(12).allSatisfy(each -> assertRefused((WireEntry) each, "field 99"));
  }

  @Test
  void anUnknownReasonOrLevelIsRefused() {
    WireEntry.Builder rejected = write();
    rejected.getWriteBuilder().getRejectionBuilder().setReasonValue(77);
    assertRefused(rejected.build(), "reason 77");

    WireEntry.Builder raised = configuration();
    raised.getConfigurationBuilder().setLevel(Release.LEVEL + 1);
    assertRefused(raised.build(), "feature level " + (Release.LEVEL + 1));
  }

  @Test
  void aSnapshotWithAnUnknownFieldInARowIsUnreadable() {
    var envelope = WireEnvelope.newBuilder();
    envelope.getSnapshotPartBuilder().addRowsBuilder().setUnknownFields(NEW_FIELD);

    assertThat(EnvelopeDecoder.fromWire(envelope.build()).message())
        .isInstanceOf(dev.arkdb.daemon.consensus.messages.Message.Unreadable.class);
  }

  @Test
  void aConfigurationOfLevelOneIsWrittenWithNoFieldThatThisLevelLacks() {
    WireEntry plain = configuration().build();

    assertThat(EntryCodec.encode(EntryCodec.decode(plain))).isEqualTo(plain);
  }
}
