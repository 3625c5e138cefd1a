/** Keeps the users of the sets, and their Secrets, as their ArkUser resources say. */
package dev.arkdb.operator.users;
