package clients

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"google.golang.org/grpc"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"
)

type call func(context.Context, *grpc.ClientConn) (proto.Message, error)

// TestDifferential sends the same calls to $ETCD_ENDPOINT and to the real etcd at $REAL_ETCD.
func TestDifferential(t *testing.T) {
	ark, etcd := connect(t, "ETCD_ENDPOINT").ActiveConnection(), connect(t, "REAL_ETCD").ActiveConnection()
	seed := number(cmp.Or(os.Getenv("SEED"), "1"))
	c := caller{rand.New(rand.NewPCG(uint64(seed), 0)), 1}
	total, refused := number(cmp.Or(os.Getenv("CALLS"), "5000")), 0
	for i := range total {
		request, send := c.next()
		want, wantErr := send(t.Context(), etcd)
		got, gotErr := send(t.Context(), ark)
		about := []any{"seed %d, call %d at revision %d: %T %v", seed, i, c.revision, request, request}
		require.Equal(t, status.Convert(wantErr).String(), status.Convert(gotErr).String(), about...)
		if wantErr != nil {
			refused++
			continue
		}
		c.revision = max(c.revision, withoutIdentity(want))
		withoutIdentity(got)
		require.Equal(t, prototext.Format(want), prototext.Format(got), about...)
	}
	t.Logf("%d calls got equal answers, %d of them refusals, up to revision %d.", total, refused, c.revision)
	require.Less(t, 3*refused, total)
}

// withoutIdentity leaves only the revision in a response's header, and returns that.
func withoutIdentity(response proto.Message) int64 {
	header := response.(interface{ GetHeader() *pb.ResponseHeader }).GetHeader()
	header.ClusterId, header.MemberId, header.RaftTerm = 0, 0, 0
	return header.Revision
}

func unary(method string, request, kind proto.Message) (proto.Message, call) {
	return request, func(ctx context.Context, conn *grpc.ClientConn) (proto.Message, error) {
		response := proto.Clone(kind)
		err := conn.Invoke(ctx, "/etcdserverpb."+method, request, response)
		// These come in no particular order, and the time left is a matter of luck.
		switch r := response.(type) {
		case *pb.LeaseTimeToLiveResponse:
			slices.SortFunc(r.Keys, slices.Compare)
			r.TTL = min(r.TTL, 1)
		case *pb.LeaseLeasesResponse:
			slices.SortFunc(r.Leases, func(a, b *pb.LeaseStatus) int { return cmp.Compare(a.ID, b.ID) })
		}
		return response, err
	}
}

func (c caller) next() (proto.Message, call) {
	switch n := c.IntN(200); {
	case n < 45:
		return unary("KV/Put", c.put(), &pb.PutResponse{})
	case n < 85:
		return unary("KV/Range", c.read(), &pb.RangeResponse{})
	case n < 95:
		return unary("KV/DeleteRange", c.remove(), &pb.DeleteRangeResponse{})
	case n < 165:
		return unary("KV/Txn", c.txn(0, c.oneIn(5)), &pb.TxnResponse{})
	case n < 167:
		return unary("KV/Compact", &pb.CompactionRequest{Revision: max(2, c.recent())}, &pb.CompactionResponse{})
	case n < 175:
		return unary("Lease/LeaseGrant", &pb.LeaseGrantRequest{ID: c.lease(), TTL: 3600 + c.sometimes(9, 9e9)}, &pb.LeaseGrantResponse{})
	case n < 178:
		return unary("Lease/LeaseRevoke", &pb.LeaseRevokeRequest{ID: c.lease()}, &pb.LeaseRevokeResponse{})
	case n < 182:
		return unary("Lease/LeaseTimeToLive", &pb.LeaseTimeToLiveRequest{ID: c.lease(), Keys: c.oneIn(2)}, &pb.LeaseTimeToLiveResponse{})
	case n < 184:
		return unary("Lease/LeaseLeases", &pb.LeaseLeasesRequest{}, &pb.LeaseLeasesResponse{})
	case n < 187:
		return renewal(&pb.LeaseKeepAliveRequest{ID: c.lease()})
	case n < 196:
		read := c.read()
		read.SortTarget = pb.RangeRequest_KEY
		return streamed(read)
	}
	return replay(c.watch())
}

func renewal(request *pb.LeaseKeepAliveRequest) (proto.Message, call) {
	return request, func(ctx context.Context, conn *grpc.ClientConn) (proto.Message, error) {
		stream, err := pb.NewLeaseClient(conn).LeaseKeepAlive(ctx)
		if err != nil {
			return nil, err
		}
		if err := errors.Join(stream.Send(request), stream.CloseSend()); err != nil {
			return nil, err
		}
		return stream.Recv()
	}
}

func streamed(request *pb.RangeRequest) (proto.Message, call) {
	return request, func(ctx context.Context, conn *grpc.ClientConn) (proto.Message, error) {
		whole := &pb.RangeResponse{}
		stream, err := pb.NewKVClient(conn).RangeStream(ctx, request)
		for err == nil {
			var chunk *pb.RangeStreamResponse
			if chunk, err = stream.Recv(); err == nil {
				proto.Merge(whole, chunk.RangeResponse)
			}
		}
		if errors.Is(err, io.EOF) {
			return whole, nil
		}
		return nil, err
	}
}

// replay gathers all that a watch says until it has caught up, or is cancelled, in one response.
func replay(request *pb.WatchCreateRequest) (proto.Message, call) {
	return request, func(ctx context.Context, conn *grpc.ClientConn) (proto.Message, error) {
		ctx, stop := context.WithTimeout(ctx, time.Minute)
		defer stop()
		stream, err := pb.NewWatchClient(conn).Watch(ctx)
		if err != nil {
			return nil, err
		}
		go func() {
			next := &pb.WatchRequest{RequestUnion: &pb.WatchRequest_CreateRequest{CreateRequest: request}}
			// etcd drops a request for progress while the watch is behind.
			for stream.Send(next) == nil {
				next = &pb.WatchRequest{RequestUnion: &pb.WatchRequest_ProgressRequest{ProgressRequest: &pb.WatchProgressRequest{}}}
				time.Sleep(10 * time.Millisecond)
			}
		}()
		whole, err := stream.Recv()
		for err == nil && !whole.Canceled {
			var next *pb.WatchResponse
			if next, err = stream.Recv(); err != nil || next.WatchId == -1 {
				whole.Header = next.GetHeader()
				break
			}
			next.Header = nil
			proto.Merge(whole, next)
		}
		return whole, err
	}
}
