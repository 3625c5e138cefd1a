/** Moving in from a running etcd. */
package dev.arkdb.cli.etcd;
