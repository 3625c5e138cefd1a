/** The oplog's plain data, and what the protocol asks of storage. It uses the JDK alone. */
package dev.arkdb.daemon.log;
