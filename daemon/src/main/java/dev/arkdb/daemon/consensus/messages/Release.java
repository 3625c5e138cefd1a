package dev.arkdb.daemon.consensus.messages;

/**
 * The program that a member runs.
 *
 * @param name for people; empty if the program does not say
 * @param level the highest feature level that it supports
 */
public record Release(String name, int level) {
  /**
   * The highest feature level of this program. docs/operating/upgrades.md says what each level
   * adds.
   */
  public static final int LEVEL = 4;

  /** The level from which terms have tags (R7). */
  public static final int TAGGED_TERMS = 4;
}
