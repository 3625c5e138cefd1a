/** Turns samples into ratios, tables, JSON and a chart. */
package dev.arkdb.bench.report;
