package dev.arkdb.client.transport;

import io.grpc.ChannelCredentials;

/** What a connection needs in order to use TLS. */
public interface Credentials {
  ChannelCredentials channelCredentials();
}
