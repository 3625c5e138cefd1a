package dev.arkdb.client;

import java.util.List;
import java.util.Optional;

/**
 * Part of a scan, read at one moment. It may be empty and still have a next page.
 *
 * @param next what is left of the range, or empty on the last page. Reading it gives the moment of
 *     this page, or fails with the code TRIMMED. {@link Range#from} and {@link Range#before} make
 *     of it a range of the present.
 */
public record Page(List<Item> items, Optional<Range> next) {}
