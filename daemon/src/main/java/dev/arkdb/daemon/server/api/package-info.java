/** The gRPC services that clients call. */
package dev.arkdb.daemon.server.api;
