package dev.arkdb.cli.startup;

import java.io.File;

/** The archive of parsed classes that bin/ark gave to this Java. */
public final class ClassArchive {
  private ClassArchive() {}

  /**
   * Java passes over an archive in silence once it or a jar has changed. Deleting that archive has
   * the next command make a new one.
   */
  public static void discardIfRefused() {
    String archive = System.getProperty("ark.classArchive");
    if (archive != null && !System.getProperty("java.vm.info", "").contains("sharing")) {
      // If it cannot be deleted, commands only start more slowly.
      var unused = new File(archive).delete();
    }
  }
}
