package controller

import (
	"context"
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// takeTestaments asks the nodes that a kill is about to strike for their refreshes, which no one else counts.
// A load that goes on meanwhile leaves them little time, so that the kill is not late.
func (r *run) takeTestaments(ctx context.Context, kill *account.Fault) {
	if kill.Do != fault.Kill {
		return
	}
	held, limit := kill.StartRequest != nil, leeway(r.options.Lab)/4
	if held {
		limit = 2 * time.Second
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	refreshers := slices.DeleteFunc(account.Refreshers(r.experiment), func(node string) bool { return !slices.Contains(kill.Targets, node) })
	reports, _ := callEach(ctx, r.membersOnce.report, refreshers, r.window) // the result warns of those that are missing
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, report := range reports {
		r.testaments = append(r.testaments, account.Testament{Address: report.Address, Refreshes: report.Refreshes, Kill: kill.Key, Whole: held})
	}
}
