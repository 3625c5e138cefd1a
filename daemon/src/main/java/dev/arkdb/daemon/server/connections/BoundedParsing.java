package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors;
import com.google.protobuf.WireFormat;
import io.grpc.BindableService;
import io.grpc.KnownLength;
import io.grpc.MethodDescriptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.grpc.Status;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;

/**
 * Refuses a request with too many fields before it is parsed. Two bytes on the wire can become an
 * object on the heap, so a message within the size limit could still take a hundred megabytes.
 */
public final class BoundedParsing {
  private static final int MAX_FIELDS = 200_000;

  /** Where protobuf's own parser gives up. */
  private static final int MAX_DEPTH = 100;

  private BoundedParsing() {}

  public static ServerServiceDefinition of(BindableService service) {
    ServerServiceDefinition original = service.bindService();
    var methods = new ArrayList<ServerMethodDefinition<?, ?>>();
    original.getMethods().forEach(method -> methods.add(bound(method)));
    return service(original.getServiceDescriptor(), methods);
  }

  /** A service like the original, with these methods in place of its own. */
  public static ServerServiceDefinition service(
      ServiceDescriptor original, List<ServerMethodDefinition<?, ?>> methods) {
    var descriptor =
        ServiceDescriptor.newBuilder(original.getName())
            .setSchemaDescriptor(original.getSchemaDescriptor());
    methods.forEach(method -> descriptor.addMethod(method.getMethodDescriptor()));
    var bounded = ServerServiceDefinition.builder(descriptor.build());
    methods.forEach(bounded::addMethod);
    return bounded.build();
  }

  public static <Q, A> ServerMethodDefinition<Q, A> bound(ServerMethodDefinition<Q, A> method) {
    MethodDescriptor<Q, A> descriptor = method.getMethodDescriptor();
    var parser = (MethodDescriptor.PrototypeMarshaller<Q>) descriptor.getRequestMarshaller();
    var type =
        ((com.google.protobuf.Message) requireNonNull(parser.getMessagePrototype()))
            .getDescriptorForType();
    var counting =
        new MethodDescriptor.Marshaller<Q>() {
          @Override
          public InputStream stream(Q request) {
            return parser.stream(request);
          }

          @Override
          public Q parse(InputStream wire) {
            return parser.parse(checked(wire, type));
          }
        };
    return ServerMethodDefinition.create(
        descriptor.toBuilder(counting, descriptor.getResponseMarshaller()).build(),
        method.getServerCallHandler());
  }

  private static InputStream checked(InputStream wire, Descriptors.Descriptor type) {
    try {
      if (wire instanceof KnownLength && wire.available() <= 2 * MAX_FIELDS) {
        return wire;
      }
      byte[] bytes = wire.readAllBytes();
      if (count(CodedInputStream.newInstance(bytes), type, 0) > MAX_FIELDS) {
        throw Status.INVALID_ARGUMENT
            .withDescription("The message has more than " + MAX_FIELDS + " fields. Split it.")
            .asRuntimeException();
      }
      return new ByteArrayInputStream(bytes);
    } catch (IOException e) {
      throw Status.INVALID_ARGUMENT
          .withDescription("The message is not valid protobuf.")
          .asRuntimeException();
    }
  }

  private static int count(CodedInputStream input, Descriptors.Descriptor type, int depth)
      throws IOException {
    if (depth > MAX_DEPTH) {
      throw new IOException("No request nests so deep");
    }
    int fields = 0;
    for (int tag = input.readTag(); tag != 0 && fields <= MAX_FIELDS; tag = input.readTag()) {
      Descriptors.FieldDescriptor field = type.findFieldByNumber(WireFormat.getTagFieldNumber(tag));
      int wireType = WireFormat.getTagWireType(tag);
      fields++;
      if (wireType == WireFormat.WIRETYPE_START_GROUP) {
        throw new IOException("No request has groups");
      } else if (field != null
          && field.getType() == Descriptors.FieldDescriptor.Type.MESSAGE
          && wireType == WireFormat.WIRETYPE_LENGTH_DELIMITED) {
        int outer = input.pushLimit(input.readRawVarint32());
        fields += count(input, field.getMessageType(), depth + 1);
        input.popLimit(outer);
      } else {
        input.skipField(tag);
      }
    }
    return fields;
  }
}
