/** Files, their headers and checksums, their faults, and the threads that work on them. */
package dev.arkdb.daemon.storage.disk;
