/**
 * Looks at a set, asks the planner for one step, takes it, and reports why. It never waits for a
 * member.
 */
package dev.arkdb.operator.reconcile;
