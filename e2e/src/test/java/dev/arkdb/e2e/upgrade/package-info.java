/** This release beside the last one, and beside one that is yet to come. */
package dev.arkdb.e2e.upgrade;
