/** Where each thing lies among the rows, and the views and drafts through which they are used. */
package dev.arkdb.daemon.data.rows;
