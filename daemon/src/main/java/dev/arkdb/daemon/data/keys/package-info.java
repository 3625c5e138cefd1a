/** Commands and comparisons, and the one evaluator that works out what a command comes to. */
package dev.arkdb.daemon.data.keys;
