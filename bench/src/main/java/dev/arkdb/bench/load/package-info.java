/** The load generator. It knows a system only as a {@link dev.arkdb.bench.load.Driver}. */
package dev.arkdb.bench.load;
