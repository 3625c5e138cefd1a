/** Ark's binding for the Yahoo! Cloud Serving Benchmark. */
package dev.arkdb.bench.ycsb;
