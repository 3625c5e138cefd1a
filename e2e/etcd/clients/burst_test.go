package clients

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/metadata"
)

func noise(size int) string {
	bytes := make([]byte, size)
	rand.Read(bytes)
	return string(bytes)
}

// TestBursts makes many calls at once to $ETCD_ENDPOINT. None may fail, and no watch may end.
func TestBursts(t *testing.T) {
	var clients []*clientv3.Client
	for range 30 {
		clients = append(clients, connect(t, "ETCD_ENDPOINT"))
	}
	_, err := clients[0].Put(t.Context(), "large", noise(1_000_000))
	require.NoError(t, err)
	type work func(context.Context, *clientv3.Client, int) error
	puts := func(size int) work {
		value := noise(size)
		return func(ctx context.Context, client *clientv3.Client, i int) error {
			_, err := client.Put(ctx, fmt.Sprint("key", i%50), value)
			return err
		}
	}
	gets := func(ctx context.Context, client *clientv3.Client, _ int) error {
		_, err := client.Get(ctx, "large")
		return err
	}
	batches := func(ctx context.Context, client *clientv3.Client, _ int) error {
		var steps []clientv3.Op
		for i := range 128 {
			steps = append(steps, clientv3.OpPut(fmt.Sprint("tiny", i), "v"))
		}
		_, err := client.Txn(ctx).Then(steps...).Commit()
		return err
	}
	for _, burst := range []struct {
		name           string
		calls, clients int
		call           work
	}{
		{"gets of 1 MB", 900, 1, gets},
		{"puts of 500 KB", 200, 1, puts(500_000)},
		{"puts of 50 KB", 900, 1, puts(50_000)},
		{"transactions of 128 puts", 900, 1, batches},
		{"puts of 5 KB", 9_000, 30, puts(5_000)},
		{"puts of 200 KB", 900, 30, puts(200_000)},
		{"gets of 1 MB", 300, 30, gets},
	} {
		t.Run(fmt.Sprint(burst.calls, " ", burst.name, " by ", burst.clients), func(t *testing.T) {
			ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
			defer stop()
			var calls sync.WaitGroup
			failures := make(chan error, burst.calls)
			for i := range burst.calls {
				calls.Go(func() {
					if err := burst.call(ctx, clients[i%burst.clients], i); err != nil {
						failures <- err
					}
				})
			}
			var watches []clientv3.WatchChan
			for i := range 32 {
				// Watches with different metadata have streams of their own.
				own := metadata.AppendToOutgoingContext(ctx, "stream", fmt.Sprint(i))
				watches = append(watches, clients[0].Watch(own, "end"))
			}
			calls.Wait()
			if len(failures) > 0 {
				t.Fatalf("%d calls failed, one with: %v", len(failures), <-failures)
			}
			_, err := clients[0].Put(ctx, "end", "")
			require.NoError(t, err)
			for _, watch := range watches {
				response := <-watch
				assert.Len(t, response.Events, 1, response.Err())
			}
		})
	}
}
