/** Real members on disks that fill, hang and fail, and sets that come back from disaster. */
package dev.arkdb.e2e.storage;
