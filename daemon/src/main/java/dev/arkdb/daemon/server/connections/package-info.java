/** Accepted sockets and their gRPC streams, with the bounds on reading and writing them. */
package dev.arkdb.daemon.server.connections;
