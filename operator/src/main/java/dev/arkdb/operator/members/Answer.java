package dev.arkdb.operator.members;

import dev.arkdb.operator.plan.Report;
import java.util.Optional;

/**
 * What came of asking one member.
 *
 * @param silence why there is no report, as the rest of a sentence that starts with its name
 */
public record Answer(Optional<Report> report, String silence) {}
