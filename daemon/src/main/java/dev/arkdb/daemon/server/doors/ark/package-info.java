/** Ark's own gRPC services. */
package dev.arkdb.daemon.server.doors.ark;
