package dev.arkdb.daemon.consensus.contract;

import dev.arkdb.daemon.log.Gtid;
import java.util.Map;

/**
 * How far the members have come with a comparison of their data.
 *
 * @param hashes by member's name, with 0 for one that is at work. One that has not answered is left
 *     out.
 * @param right the hash of a majority of the voters, or 0 if there is none
 */
public record DigestReport(Gtid position, Map<String, Long> hashes, long right) {}
