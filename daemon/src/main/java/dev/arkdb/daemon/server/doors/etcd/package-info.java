/** etcd's v3 API. It only translates, to the data service and back, on the protocol thread. */
package dev.arkdb.daemon.server.doors.etcd;
