/** The benchmark that bench/run starts: what is measured, and in which order. */
package dev.arkdb.bench;
