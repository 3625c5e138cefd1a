package main

import (
	"fmt"

	"github.com/anishathalye/porcupine"
)

// call is one line of a history. Times are nanoseconds on one monotonic clock.
type call struct {
	Client   int    `json:"client"`
	Key      string `json:"key"`
	Kind     string `json:"kind"`
	Argument int64  `json:"argument"`
	Expected int64  `json:"expected"`
	Outcome  string `json:"outcome"`
	Result   int64  `json:"result"`
	Start    int64  `json:"start"`
	End      int64  `json:"end"`
}

const (
	read      = "read"
	write     = "write"
	cas       = "cas"
	increment = "increment"

	ok              = "ok"
	conditionFailed = "condition_failed"
	notApplied      = "not_applied"
	unknown         = "unknown"
)

// register is one key, which holds a number. A missing key holds 0.
var register = porcupine.Model{
	Init: func() any { return int64(0) },
	Step: func(state, input, _ any) (bool, any) {
		return step(state.(int64), input.(call))
	},
	DescribeOperation: func(input, _ any) string {
		c := input.(call)
		switch {
		case c.Kind == read:
			return fmt.Sprintf("read: %d", c.Result)
		case c.Kind == cas:
			return fmt.Sprintf("cas %d to %d: %s", c.Expected, c.Argument, c.Outcome)
		case c.Kind == increment && c.Outcome == ok:
			return fmt.Sprintf("increment by %d: %d", c.Argument, c.Result)
		}
		return fmt.Sprintf("%s %d: %s", c.Kind, c.Argument, c.Outcome)
	},
}

func step(value int64, c call) (legal bool, next int64) {
	switch c.Kind {
	case write:
		return true, c.Argument
	case increment:
		return c.Outcome == unknown || c.Result == value+c.Argument, value + c.Argument
	case cas:
		if value == c.Expected {
			return c.Outcome != conditionFailed, c.Argument
		}
		return c.Outcome != ok, value
	}
	return c.Result == value, value
}

// operations turns the calls on one key into what Porcupine judges.
func operations(calls []call) []porcupine.Operation {
	var afterAll int64
	for _, c := range calls {
		afterAll = max(afterAll, c.End+1)
	}
	var judged []porcupine.Operation
	for _, c := range calls {
		// Leaving a refused write out checks the refusal: nothing could explain its effect.
		if c.Outcome == notApplied || (c.Kind == read && c.Outcome != ok) {
			continue
		}
		end := c.End
		// It may apply long after its caller gave up. Placed after everything, it never applied.
		if c.Outcome == unknown {
			end = afterAll
		}
		judged = append(judged, porcupine.Operation{ClientId: c.Client, Input: c, Call: c.Start, Return: end})
	}
	return judged
}
