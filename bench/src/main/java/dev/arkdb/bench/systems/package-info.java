/** Starts Ark, etcd and ZooKeeper on loopback, and wraps the Java client of each. */
package dev.arkdb.bench.systems;
