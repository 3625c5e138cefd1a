/** Directories that go back in time, and sets that are restored. */
package dev.arkdb.e2e.goingback;
