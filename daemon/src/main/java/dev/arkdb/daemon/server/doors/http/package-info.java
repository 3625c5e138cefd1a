/** JSON over HTTP, for etcd's API and for Ark's own. It calls the handlers that gRPC calls. */
package dev.arkdb.daemon.server.doors.http;
