package bench

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/live/wire"
)

const (
	connections = 32
	// window is open on the node under test, so that it counts each request by object and signs each reply.
	window = 1
)

var requestCount = regexp.MustCompile(`(\d+) requests in`)

// wrk returns the requests that it made and the CPU seconds that it took. It asks for count objects
// in turn, from first on. One object needs no script, and wrk is then at its best.
func (b *bench) wrk(ctx context.Context, url string, first, count int) (requests, cpu float64, err error) {
	program, err := findTool("wrk")
	if err != nil {
		return 0, 0, err
	}
	args := []string{
		"-t", "1", "-c", strconv.Itoa(connections), "-d", fmt.Sprintf("%.0fs", b.Duration.Seconds()),
		"-H", wire.TagHeader + ": " + string(wire.Tag{Window: window}.Append(nil)),
	}
	if count > 1 {
		script, err := b.write("turns.lua", fmt.Sprintf(`
local turn, before, after = 0
function init() before, after = wrk.format(nil, "%s@"):match("^(.-)@(.*)$") end
function request() turn = turn + 1; return before .. (%d + turn %% %d) .. after end
`, wire.ObjectPath, first, count))
		if err != nil {
			return 0, 0, err
		}
		args = append(args, "-s", script)
	}
	took, err := b.execute(ctx, nil, program, append(args, url+wire.ObjectPath+strconv.Itoa(first))...)
	if err != nil {
		return 0, 0, err
	}
	match := requestCount.FindStringSubmatch(took.output)
	if match == nil || strings.Contains(took.output, "Non-2xx") || strings.Contains(took.output, "Socket errors") {
		return 0, 0, fmt.Errorf("wrk saw errors:\n%s", took.output)
	}
	requests, err = strconv.ParseFloat(match[1], 64)
	return requests, took.cpu, err
}
