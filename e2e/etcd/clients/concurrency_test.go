// Package clients uses the new set at $ETCD_ENDPOINT as programs that were written for etcd do.
package clients

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/concurrency"
	"go.etcd.io/etcd/server/v3/etcdserver/api/v3lock/v3lockpb"
	"go.uber.org/zap"
)

func connect(t *testing.T, variable string) *clientv3.Client {
	require.NotEmpty(t, os.Getenv(variable), "Set %s to the addresses of a new, disposable set.", variable)
	client, err := clientv3.New(clientv3.Config{
		Endpoints: strings.Split(os.Getenv(variable), ","), DialTimeout: 10 * time.Second, Logger: zap.NewNop(),
	})
	require.NoError(t, err)
	t.Cleanup(func() { client.Close() })
	return client
}

func newSession(t *testing.T, options ...concurrency.SessionOption) *concurrency.Session {
	session, err := concurrency.NewSession(connect(t, "ETCD_ENDPOINT"), options...)
	require.NoError(t, err)
	return session
}

func number(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

func valueOf(ctx context.Context, client *clientv3.Client, key string) (int, error) {
	got, err := client.Get(ctx, key)
	if err != nil || len(got.Kvs) == 0 {
		return 0, err
	}
	return number(string(got.Kvs[0].Value)), nil
}

// Half of the workers lock in the client, and half have the server do it.
func TestConcurrencyLocksExcludeEachOther(t *testing.T) {
	ctx := t.Context()
	var workers sync.WaitGroup
	for worker := range 6 {
		session := newSession(t)
		client := session.Client()
		lock := func() (string, error) {
			mutex := concurrency.NewMutex(session, "lock")
			err := mutex.Lock(ctx)
			return mutex.Key(), err
		}
		if worker%2 == 0 {
			lock = func() (string, error) {
				held, err := v3lockpb.NewLockClient(client.ActiveConnection()).Lock(ctx,
					&v3lockpb.LockRequest{Name: []byte("lock"), Lease: int64(session.Lease())})
				return string(held.GetKey()), err
			}
		}
		workers.Go(func() {
			for range 10 {
				key, err := lock()
				assert.NoError(t, err)
				count, err := valueOf(ctx, client, "guarded")
				assert.NoError(t, err)
				_, err = client.Txn(ctx).Then(clientv3.OpPut("guarded", fmt.Sprint(count+1)), clientv3.OpDelete(key)).Commit()
				assert.NoError(t, err)
			}
		})
	}
	workers.Wait()
	count, err := valueOf(ctx, connect(t, "ETCD_ENDPOINT"), "guarded")
	require.NoError(t, err)
	require.Equal(t, 60, count)
}

func TestConcurrencyALeaderThatStopsRenewingIsReplaced(t *testing.T) {
	ctx := t.Context()
	first, second := newSession(t, concurrency.WithTTL(2)), newSession(t)
	old, next := concurrency.NewElection(first, "boss"), concurrency.NewElection(second, "boss")
	leaders := concurrency.NewElection(second, "boss").Observe(ctx)
	leader := func() string { return string((<-leaders).Kvs[0].Value) }

	require.NoError(t, old.Campaign(ctx, "first"))
	require.Equal(t, "first", leader())
	require.NoError(t, old.Proclaim(ctx, "still first"))
	require.Equal(t, "still first", leader())
	first.Orphan()
	require.NoError(t, next.Campaign(ctx, "second"))
	require.Equal(t, "second", leader())
	require.ErrorIs(t, old.Proclaim(ctx, "too late"), concurrency.ErrElectionNotLeader)
}

func TestConcurrencyTransactionsKeepATotal(t *testing.T) {
	client := connect(t, "ETCD_ENDPOINT")
	var workers sync.WaitGroup
	for _, isolation := range []concurrency.Isolation{concurrency.SerializableSnapshot, concurrency.Serializable, concurrency.RepeatableReads} {
		workers.Go(func() {
			for range 20 {
				_, err := concurrency.NewSTM(client, func(stm concurrency.STM) error {
					stm.Put("from", fmt.Sprint(number(stm.Get("from"))-1))
					stm.Put("to", fmt.Sprint(number(stm.Get("to"))+1))
					return nil
				}, concurrency.WithIsolation(isolation))
				assert.NoError(t, err)
			}
		})
	}
	workers.Wait()
	for key, want := range map[string]int{"from": -60, "to": 60} {
		got, err := valueOf(t.Context(), client, key)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}
