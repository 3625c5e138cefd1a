/** Translates between the resource and the planner, for the operator and for {@code ark dev}. */
package dev.arkdb.operator.status;
