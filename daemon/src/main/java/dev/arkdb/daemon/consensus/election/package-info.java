/** When to stand, ballots and vetoes, and handing the role over (the E rules). */
package dev.arkdb.daemon.consensus.election;
