package dev.arkdb.client.tls;

import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/** Presents the latest certificate in each handshake. */
public final class CurrentKey extends X509ExtendedKeyManager {
  private static final int REMEMBERED = 4;

  private final Supplier<Identity> current;

  /** A handshake asks for chain and key separately; a renewal in between must not mix two pairs. */
  private final Map<String, Identity> byAlias = new LinkedHashMap<>();

  public CurrentKey(Supplier<Identity> current) {
    this.current = current;
  }

  private synchronized @Nullable String choose(String... keyTypes) {
    Identity identity = current.get();
    PrivateKey key = identity.key();
    for (String keyType : keyTypes) {
      if (key != null && key.getAlgorithm().equals(keyType)) {
        X509Certificate own = identity.chain().get(0);
        String alias = own.getSerialNumber() + "-" + own.hashCode();
        byAlias.remove(alias);
        byAlias.put(alias, identity);
        if (byAlias.size() > REMEMBERED) {
          byAlias.remove(byAlias.keySet().iterator().next());
        }
        return alias;
      }
    }
    return null;
  }

  @Override
  public synchronized X509Certificate @Nullable [] getCertificateChain(String alias) {
    Identity identity = byAlias.get(alias);
    return identity == null ? null : identity.chain().toArray(X509Certificate[]::new);
  }

  @Override
  public synchronized @Nullable PrivateKey getPrivateKey(String alias) {
    Identity identity = byAlias.get(alias);
    return identity == null ? null : identity.key();
  }

  @Override
  public @Nullable String chooseEngineClientAlias(
      String[] keyTypes, Principal[] issuers, SSLEngine engine) {
    PrivateKey key = current.get().key();
    return key == null ? null : choose(key.getAlgorithm());
  }

  @Override
  public @Nullable String chooseEngineServerAlias(
      String keyType, Principal[] issuers, SSLEngine engine) {
    return choose(keyType);
  }

  @Override
  public @Nullable String chooseClientAlias(String[] keyTypes, Principal[] issuers, Socket socket) {
    return choose(keyTypes);
  }

  @Override
  public @Nullable String chooseServerAlias(String keyType, Principal[] issuers, Socket socket) {
    return choose(keyType);
  }

  @Override
  public String @Nullable [] getClientAliases(String keyType, Principal[] issuers) {
    String alias = choose(keyType);
    return alias == null ? null : new String[] {alias};
  }

  @Override
  public String @Nullable [] getServerAliases(String keyType, Principal[] issuers) {
    return getClientAliases(keyType, issuers);
  }
}
