package dev.arkdb.e2e.overload;

import static io.grpc.netty.shaded.io.netty.buffer.ByteBufUtil.getBytes;

import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import io.grpc.Status;
import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.DefaultHttp2HeadersDecoder;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.DefaultHttp2HeadersEncoder;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2CodecUtil;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Exception;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Flags;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2FrameTypes;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;

/** A client that writes its own HTTP/2 frames, so as to do what no gRPC library will. */
final class TinyFrames {
  private static final int STREAM = 1;

  private TinyFrames() {}

  static Status.Code put(MemberProcess member, PutRequest put) throws IOException, Http2Exception {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), member.port())) {
      socket.setSoTimeout((int) LocalSet.PATIENCE.toMillis());
      var out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream()));
      begin(out);
      var message = ByteBuffer.allocate(5 + put.getSerializedSize());
      message.put((byte) 0).putInt(put.getSerializedSize()).put(put.toByteArray());
      var in = new DataInputStream(socket.getInputStream());
      // The member asks for the rest once it knows the size.
      for (int at = 0; at < message.capacity(); at++) {
        write(out, Http2FrameTypes.DATA, 0, STREAM, message.get(at));
        if (at == 4) {
          out.flush();
          await(in, Http2FrameTypes.WINDOW_UPDATE);
        }
      }
      write(out, Http2FrameTypes.DATA, Http2Flags.END_STREAM, STREAM);
      out.flush();
      return readStatus(in);
    }
  }

  /** Announces a large request and sends no more, until the member has refused and reset it. */
  static Status.Code stall(MemberProcess member) throws IOException, Http2Exception {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), member.port())) {
      socket.setSoTimeout((int) LocalSet.PATIENCE.toMillis());
      var out = new DataOutputStream(socket.getOutputStream());
      begin(out);
      write(
          out, Http2FrameTypes.DATA, 0, STREAM, ByteBuffer.allocate(5).putInt(1, 1 << 20).array());
      var in = new DataInputStream(socket.getInputStream());
      Status.Code code = readStatus(in);
      await(in, Http2FrameTypes.RST_STREAM);
      return code;
    }
  }

  private static void begin(DataOutputStream out) throws IOException, Http2Exception {
    out.write(getBytes(Http2CodecUtil.connectionPrefaceBuf()));
    write(out, Http2FrameTypes.SETTINGS, 0, 0);
    write(out, Http2FrameTypes.SETTINGS, Http2Flags.ACK, 0);
    write(out, Http2FrameTypes.HEADERS, Http2Flags.END_HEADERS, STREAM, headers());
  }

  private static void await(DataInputStream in, byte type) throws IOException {
    for (boolean found = false; !found; ) {
      int lengthAndType = in.readInt();
      in.skipNBytes(1);
      found = in.readInt() == STREAM && (byte) lengthAndType == type;
      in.skipNBytes(lengthAndType >>> 8);
    }
  }

  private static byte[] headers() throws Http2Exception {
    ByteBuf block = Unpooled.buffer();
    new DefaultHttp2HeadersEncoder()
        .encodeHeaders(
            STREAM,
            new DefaultHttp2Headers()
                .method("POST")
                .scheme("http")
                .authority("localhost")
                .path("/" + KeyValueGrpc.getPutMethod().getFullMethodName())
                .add("content-type", "application/grpc")
                .add("te", "trailers"),
            block);
    return getBytes(block);
  }

  private static void write(DataOutputStream out, byte type, int flags, int stream, byte... payload)
      throws IOException {
    out.writeInt(payload.length << 8 | type);
    out.writeByte(flags);
    out.writeInt(stream);
    out.write(payload);
  }

  private static Status.Code readStatus(DataInputStream in) throws IOException, Http2Exception {
    var decoder = new DefaultHttp2HeadersDecoder();
    Integer status = null;
    while (status == null) {
      int lengthAndType = in.readInt();
      in.skipNBytes(5);
      ByteBuf payload = Unpooled.wrappedBuffer(in.readNBytes(lengthAndType >>> 8));
      if ((byte) lengthAndType == Http2FrameTypes.HEADERS) {
        status = decoder.decodeHeaders(STREAM, payload).getInt("grpc-status");
      }
    }
    return Status.fromCodeValue(status).getCode();
  }
}
