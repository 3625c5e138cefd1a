/** Builds the Kubernetes objects of a set. Nothing here has a client. */
package dev.arkdb.operator.resources;
