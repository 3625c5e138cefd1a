/**
 * What the kubectl plugin does in a cluster. It goes through kubectl, so the user's login works.
 */
package dev.arkdb.cli.kubectl;
