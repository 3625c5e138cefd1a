package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.Write;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The outcome of a write that has met its concern.
 *
 * @param rejection if set, the write changed nothing and has no results
 */
public record Written(
    Gtid version, List<Write.Result> results, Write.@Nullable Rejection rejection) {}
