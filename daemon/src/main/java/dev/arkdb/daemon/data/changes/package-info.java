/** The one watch engine, and its two feeds: the oplog by position, and a history by revision. */
package dev.arkdb.daemon.data.changes;
