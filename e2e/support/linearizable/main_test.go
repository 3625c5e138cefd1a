package main

import (
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"
)

func reads(value int64) call { return call{Kind: read, Outcome: ok, Result: value} }

func writes(value int64, outcome string) call {
	return call{Kind: write, Argument: value, Outcome: outcome}
}

func swaps(from, to int64, outcome string) call {
	return call{Kind: cas, Expected: from, Argument: to, Outcome: outcome}
}

func counts(sum int64, outcome string) call {
	return call{Kind: increment, Argument: 1, Result: sum, Outcome: outcome}
}

func TestCallsOneAfterAnother(t *testing.T) {
	for _, story := range []struct {
		name  string
		legal bool
		calls []call
	}{
		{"every kind", true, []call{reads(0), writes(5, ok), swaps(5, 7, ok), swaps(5, 9, conditionFailed), counts(8, ok)}},
		{"a lost write", false, []call{writes(5, ok), reads(0)}},
		{"an unknown write never applies", true, []call{writes(5, unknown), reads(0)}},
		{"an unknown write applies late", true, []call{writes(5, unknown), writes(6, ok), reads(5)}},
		{"an unknown write applies early", false, []call{reads(5), writes(5, unknown)}},
		{"an unknown write is seen, then lost", false, []call{writes(5, unknown), reads(5), reads(0)}},
		{"a refused write applies", false, []call{writes(5, notApplied), reads(5)}},
		{"an unknown increment applies", true, []call{counts(0, unknown), counts(2, ok)}},
		{"an unknown increment applies twice", false, []call{counts(0, unknown), reads(2)}},
		{"a confirmed increment applies twice", false, []call{counts(1, ok), counts(3, ok)}},
		{"two swaps win", false, []call{swaps(0, 5, ok), swaps(0, 6, ok)}},
		{"a swap fails for no reason", false, []call{swaps(0, 5, conditionFailed)}},
		{"an unknown swap applies", true, []call{swaps(0, 5, unknown), reads(5)}},
		{"an unknown swap ignores its condition", false, []call{swaps(4, 5, unknown), reads(5)}},
		{"a failed read says nothing", true, []call{writes(5, ok), {Kind: read, Outcome: unknown}}},
	} {
		for i := range story.calls {
			story.calls[i].Start, story.calls[i].End = int64(10*i), int64(10*i+5)
		}
		if verdict, _ := judge(story.calls); (verdict == porcupine.Ok) != story.legal {
			t.Errorf("%s: the verdict is %s", story.name, verdict)
		}
	}
}

func TestBrokenHistoriesGetNoVerdict(t *testing.T) {
	for _, history := range []string{
		``,
		`{"kind":"read","outcome":"ok"`,
		`{"kind":"erase","outcome":"ok"}`,
		`{"kind":"write","outcome":"condition_failed"}`,
		`{"kind":"read","outcome":"ok","value":1}`,
		`{"kind":"read","outcome":"ok","start":2,"end":1}`,
	} {
		if _, err := parse(strings.NewReader(history)); err == nil {
			t.Errorf("%q was accepted", history)
		}
	}
}
