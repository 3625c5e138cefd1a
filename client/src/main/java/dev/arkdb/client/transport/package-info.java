/**
 * Reaches one member over gRPC. The client, the daemon and the operator share it. Apart from {@link
 * dev.arkdb.client.transport.Address}, it is not meant for applications and may change.
 */
package dev.arkdb.client.transport;
