package dev.arkdb.daemon.server;

import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How a member is run.
 *
 * @param advertise where the other members reach this one
 * @param http where metrics and probes are served, or null for nowhere
 * @param tls null for plain text
 * @param fixedAddress whether a directory that was written at another address must be a copy
 * @param rescuePassword that of the administrator "rescue", who is not stored in the set, or empty
 * @param authNeedsTls whether auth in plain text would shut out an operator, which has no password
 */
public record ServerOptions(
    Path directory,
    Address listen,
    Address advertise,
    @Nullable Address http,
    @Nullable Tls tls,
    Duration electionTimeout,
    long oplogBytes,
    boolean chaining,
    boolean fixedAddress,
    String rescuePassword,
    boolean authNeedsTls) {}
