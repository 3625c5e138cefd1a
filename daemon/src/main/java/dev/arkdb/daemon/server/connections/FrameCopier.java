package dev.arkdb.daemon.server.connections;

import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.buffer.ByteBufAllocator;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Exception;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2FrameListener;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2FrameListenerDecorator;

/**
 * Makes an unfinished message hold only the bytes that it is charged for. gRPC keeps each HTTP/2
 * frame as a slice of the buffer that it was read into, and so keeps that whole buffer. Among the
 * frames of refused calls, 16 KiB of a live call could hold megabytes.
 */
final class FrameCopier extends Http2FrameListenerDecorator {
  private FrameCopier(Http2FrameListener grpc) {
    super(grpc);
  }

  static void install(Http2ConnectionHandler connection) {
    connection.decoder().frameListener(new FrameCopier(connection.decoder().frameListener()));
    connection.setCumulator(FrameCopier::join);
  }

  /** Netty would append to one buffer, which grows for as long as each read ends in mid-frame. */
  private static ByteBuf join(ByteBufAllocator allocator, ByteBuf unfinished, ByteBuf read) {
    try {
      int size = unfinished.readableBytes() + read.readableBytes();
      ByteBuf joined =
          unfinished.isReadable()
              ? allocator.buffer(size, size).writeBytes(unfinished).writeBytes(read)
              : read.retain();
      unfinished.release();
      return joined;
    } finally {
      read.release();
    }
  }

  @Override
  public int onDataRead(
      ChannelHandlerContext context, int stream, ByteBuf data, int padding, boolean last)
      throws Http2Exception {
    int size = data.readableBytes();
    ByteBuf copy = context.alloc().buffer(size, size).writeBytes(data, data.readerIndex(), size);
    try {
      return super.onDataRead(context, stream, copy, padding, last);
    } finally {
      copy.release();
    }
  }
}
