/** Ark as the clients of etcd meet it. Run those tagged "etcd" with e2e/etcd/run. */
package dev.arkdb.e2e.etcd;
