package dev.arkdb.cli.data;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import picocli.CommandLine.Parameters;

/** The first two arguments of a command on one key. */
final class KeyArguments {
  @Parameters(index = "0", paramLabel = "COLLECTION", description = "The collection.")
  String collection;

  @Parameters(index = "1", paramLabel = "KEY", description = "The key.")
  ByteString key;

  static CommandFailure missing(ArkClient ark, String collection, ByteString key) {
    return new CommandFailure(
        CommandFailure.NO_SUCH_KEY,
        "There is no key "
            + Words.quoted(key.toStringUtf8())
            + " in "
            + Words.quoted(collection)
            + "."
            + MissingCollection.hint(ark, collection));
  }
}
