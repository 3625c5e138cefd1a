/** Talks to the members of a set, for the planner. It knows nothing of Kubernetes. */
package dev.arkdb.operator.members;
