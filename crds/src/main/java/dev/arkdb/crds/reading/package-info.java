/** Reads a spec that no API server may have checked, and says what is wrong with it. */
package dev.arkdb.crds.reading;
