package dev.arkdb.client.transport;

import io.grpc.ChannelCredentials;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLSession;

/** What a connection needs in order to use TLS. */
public interface Credentials {
  ChannelCredentials channelCredentials();

  /** Tells whether a certificate of this session has ended since. Asking may read files. */
  default BooleanSupplier endOf(SSLSession session) {
    return () -> false;
  }
}
