package dev.arkdb.cli.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import java.io.BufferedOutputStream;
import java.io.Console;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Optional;

/** Standard output. System.out hides errors, so an export to a full disk would seem to succeed. */
public final class Output implements AutoCloseable {
  private final OutputStream out =
      new BufferedOutputStream(new FileOutputStream(FileDescriptor.out), 1 << 16);

  /** The other end of the pipe has all that it wants, as after {@code | head}. */
  public static final class ReaderGone extends RuntimeException {}

  /** Whether a person is watching. From Java 22 on, a console may exist without a terminal. */
  public static boolean isTerminal() {
    return Optional.ofNullable(System.console()).filter(Output::isTerminal).isPresent();
  }

  private static boolean isTerminal(Console console) {
    try {
      return (boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException beforeJava22) {
      return true;
    }
  }

  /** Tells the person something that is no part of the result. */
  public static void note(String text) {
    System.err.writeBytes((text + "\n").getBytes(UTF_8));
    System.err.flush();
  }

  public void line(String text) {
    line(ByteString.copyFromUtf8(text));
  }

  public void line(ByteString bytes) {
    raw(bytes);
    raw(ByteString.copyFromUtf8("\n"));
  }

  public void raw(ByteString bytes) {
    try {
      bytes.writeTo(out);
    } catch (IOException e) {
      throw explained(e);
    }
  }

  public void flush() {
    try {
      out.flush();
    } catch (IOException e) {
      throw explained(e);
    }
  }

  @Override
  public void close() {
    flush();
  }

  private static RuntimeException explained(IOException error) {
    return "Broken pipe".equals(error.getMessage())
        ? new ReaderGone()
        : new CommandFailure("The output is incomplete: " + error.getMessage() + ".");
  }
}
