/** The resource ArkUser. */
package dev.arkdb.crds.user;
