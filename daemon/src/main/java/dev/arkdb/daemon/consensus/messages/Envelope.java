package dev.arkdb.daemon.consensus.messages;

/**
 * A message with the identities that guard it: an address may come to lead to another member or
 * another set, and a directory may be copied (M5, M6, M8).
 *
 * @param fromAddress where the sender's own configuration puts it
 * @param process as in the sender's {@link Greeting}
 * @param advertised where the sender believes that it listens; it is shown, and never dialled
 * @param firstCount the sender's {@link MemberNotes count} when its process began (R2)
 * @param count its count now
 */
public record Envelope(
    long setId,
    long from,
    String fromAddress,
    long process,
    String advertised,
    long firstCount,
    long count,
    long to,
    Message message) {}
