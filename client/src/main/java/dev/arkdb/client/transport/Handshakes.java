package dev.arkdb.client.transport;

import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelInboundHandlerAdapter;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslHandler;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.grpc.netty.shaded.io.netty.util.ReferenceCountUtil;
import java.util.ArrayList;
import java.util.List;

/**
 * Moves a connection to another thread once its TLS handshake is done. A handshake reads the
 * certificate files and takes milliseconds of CPU, and a thousand can begin at once.
 */
public final class Handshakes {
  private Handshakes() {}

  /** Call it before the channel is registered with the loop that is to shake hands. */
  public static void moveAfterwards(Channel channel, EventLoop home) {
    channel
        .pipeline()
        .addFirst(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelRead(ChannelHandlerContext context, Object bytes) {
                // gRPC adds its handlers late, but before anything is read.
                ChannelHandlerContext tls = context.pipeline().context(SslHandler.class);
                context.pipeline().addAfter(tls.name(), null, new Mover(home));
                context.fireChannelRead(bytes);
                if (!context.isRemoved()) {
                  context.pipeline().remove(this);
                }
              }
            });
  }

  /** Keeps the news of the handshake from gRPC, which then sets itself up on the new thread. */
  private static final class Mover extends ChannelInboundHandlerAdapter {
    private final EventLoop home;
    private final List<Object> early = new ArrayList<>();
    private boolean moving;

    Mover(EventLoop home) {
      this.home = home;
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
      if (!(event instanceof SslHandshakeCompletionEvent done && done.isSuccess())) {
        context.fireUserEventTriggered(event);
        return;
      }
      moving = true;
      Channel channel = context.channel();
      channel.config().setAutoRead(false);
      context
          .deregister()
          .addListener(
              left ->
                  home.register(channel)
                      .addListener(joined -> arrive(context, event, joined.isSuccess())));
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
      if (moving) {
        early.add(bytes);
      } else {
        context.fireChannelRead(bytes);
      }
    }

    private void arrive(ChannelHandlerContext context, Object event, boolean registered) {
      if (!registered || context.isRemoved()) {
        early.forEach(ReferenceCountUtil::release);
        return;
      }
      context.fireUserEventTriggered(event);
      early.forEach(context::fireChannelRead);
      context.fireChannelReadComplete();
      context.pipeline().remove(this);
      context.channel().config().setAutoRead(true);
    }
  }
}
