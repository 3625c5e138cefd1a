/** Reads of a range at the present or at a revision, page by page, and counts. */
package dev.arkdb.daemon.data.reads;
