/** The revisions of a collection: writing them, reading them, and compacting them. */
package dev.arkdb.daemon.data.history;
