package dev.arkdb.operator.reconcile;

import java.util.Set;

/**
 * How one operator runs.
 *
 * @param image the members' image, for new sets that name none
 * @param namespace where the operator itself runs
 * @param watched the namespaces whose sets it runs; empty for all
 * @param watchNodes whether it may look at nodes, to hand over from a cordoned one
 */
public record Settings(
    String image, String namespace, Set<String> watched, boolean watchNodes, boolean electLeader) {}
