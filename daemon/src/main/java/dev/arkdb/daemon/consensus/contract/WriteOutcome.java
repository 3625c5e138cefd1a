package dev.arkdb.daemon.consensus.contract;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The outcome of a write that has met its concern.
 *
 * @param rejection if set, the write changed nothing and has no results
 */
public record WriteOutcome(
    Gtid version, List<Write.Result> results, Write.@Nullable Rejection rejection) {}
