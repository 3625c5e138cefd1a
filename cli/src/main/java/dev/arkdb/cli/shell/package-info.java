/** Many commands in one process, typed or piped. */
package dev.arkdb.cli.shell;
