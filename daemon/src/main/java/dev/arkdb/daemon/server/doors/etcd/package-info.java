/** etcd's v3 API, as an adapter that makes native calls. It lives on the protocol thread. */
package dev.arkdb.daemon.server.doors.etcd;
