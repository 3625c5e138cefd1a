/**
 * {@code ark dev}: an ArkReplicaSet as processes on this machine, steered by the operator's
 * planner.
 */
package dev.arkdb.cli.dev;
