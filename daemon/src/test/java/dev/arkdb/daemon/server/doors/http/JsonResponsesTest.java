package dev.arkdb.daemon.server.doors.http;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors;
import dev.arkdb.daemon.server.connections.RawStream;
import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.TxnResponse;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class JsonResponsesTest {
  private static TxnResponse.Builder response(int depth) {
    var txn = TxnResponse.newBuilder().setSucceeded(true);
    txn.getHeaderBuilder().setRevision(7);
    var range = txn.addResponsesBuilder().getResponseRangeBuilder().setCount(3).setMore(true);
    for (int i = 0; i < 3; i++) {
      range.addKvs(KeyValue.newBuilder().setKey(copyFromUtf8("k" + i)).setVersion(i));
    }
    txn.addResponsesBuilder().getResponsePutBuilder();
    if (depth > 0) {
      txn.addResponsesBuilder().setResponseTxn(response(depth - 1));
    }
    return txn;
  }

  /** Where a piece may end: after each field, and after the length of each message. */
  private static void findCuts(
      Descriptors.Descriptor type, CodedInputStream in, int offset, List<Integer> cuts)
      throws IOException {
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      Descriptors.FieldDescriptor field = type.findFieldByNumber(tag >>> 3);
      if (field.getType() == Descriptors.FieldDescriptor.Type.MESSAGE) {
        int outer = in.pushLimit(in.readRawVarint32());
        cuts.add(offset + in.getTotalBytesRead());
        findCuts(field.getMessageType(), in, offset, cuts);
        in.popLimit(outer);
      } else {
        in.skipField(tag);
        cuts.add(offset + in.getTotalBytesRead());
      }
    }
  }

  @Test
  void howeverAStreamIsCutItsJsonIsThatOfTheWholeMessages() throws IOException {
    TxnResponse message = response(2).build();
    ByteString framed =
        RawStream.prefix(message.getSerializedSize()).concat(message.toByteString());
    byte[] twice = framed.concat(framed).toByteArray();
    var cuts = new ArrayList<Integer>();
    for (int offset : new int[] {5, framed.size() + 5}) {
      cuts.add(offset);
      findCuts(
          message.getDescriptorForType(), message.toByteString().newCodedInput(), offset, cuts);
    }
    for (int seed = 0; seed < 200; seed++) {
      var random = new Random(seed);
      var responses = new JsonResponses(message.getDescriptorForType(), true);
      var json = new StringBuilder();
      int from = 0;
      for (int cut : cuts) {
        if (random.nextInt(1 + seed % 20) == 0 || cut == twice.length) {
          json.append(responses.add(Arrays.copyOfRange(twice, from, cut)));
          from = cut;
        }
      }

      assertThat(json)
          .hasToString(("{\"result\":" + JsonResponses.print(message) + "}\n").repeat(2));
    }
  }
}
