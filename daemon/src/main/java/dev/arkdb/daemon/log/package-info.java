/** The oplog's plain data. It uses the JDK alone. */
package dev.arkdb.daemon.log;
