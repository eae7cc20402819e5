package server

import (
	_ "embed" // the generated configs
	"fmt"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
)

// Setup is all that a server is made from. It is plain data: a server with an equal one can stay.
type Setup struct {
	cache.Server
	// Capacity is for bodies, in bytes, whose mean is MeanSize.
	Capacity int64
	MeanSize float64
	Coalesce bool
}

// SetupOf returns that of a node whose policy has a server.
func SetupOf(policy *cache.Policy, capacity topology.Capacity, meanSize float64) Setup {
	return Setup{Server: *policy.Server, Capacity: capacity.Bytes(meanSize), MeanSize: max(1, meanSize), Coalesce: policy.Coalesce}
}

var (
	//go:embed nginx.conf
	nginxConfig string
	//go:embed varnish.vcl
	varnishConfig string
)

// A server charges its own records to its limit, and a capacity is for bodies alone. So a generated
// limit has these on top, as measured on Varnish 7.1 and nginx 1.22.
const (
	varnishRecord = 344
	nginxRecord   = 600
	diskBlock     = 4096
	// nginxKey is twice what an object takes of the keys zone, which must outlast the overshoot too.
	nginxKey, nginxKeysPerObject = 256, 64
)

// recipe returns the command and the config with their blanks, and the limit for {{capacity}}.
func (s *Setup) recipe() (command []string, config string, limit int64) {
	objects := float64(s.Capacity) / s.MeanSize
	switch {
	case s.IsOwn():
		return s.Command, s.Config, s.Capacity
	case s.Name == cache.Varnish:
		command = strings.Fields(`varnishd -F -j none -T none -n {{scratch}}/work -a {{listen}} -f {{config}} -s malloc,{{capacity}}
			-p lru_interval=0 -p nuke_limit=1000000 -p shortlived=0 -p default_grace=0 -p default_keep=31536000
			-p thread_pools=1 -p thread_pool_min=20 -p vsl_space=1M -p timeout_idle=3600`)
		// Half an object more keeps a small error in a record's size from costing a whole one.
		return command, fmt.Sprintf(varnishConfig, !s.Coalesce), s.Capacity + int64(objects*varnishRecord+s.MeanSize/2)
	}
	user, lock := "", "off"
	if os.Geteuid() == 0 {
		user = "user root;" // the default, nobody, cannot enter the scratch folder
	}
	if s.Coalesce {
		lock = "on"
	}
	zone := int64(min(1<<30, 16<<20+objects*nginxKeysPerObject*nginxKey))
	file := math.Ceil((s.MeanSize+nginxRecord)/diskBlock) * diskBlock
	// Its manager evicts until less than the limit is left.
	return strings.Fields("nginx -p {{scratch}} -e stderr -c {{config}}"), fmt.Sprintf(nginxConfig, user, zone, lock), int64(objects*file) + diskBlock
}

// filled returns the command and the config for one start. No value needs quoting in any syntax:
// each is a number, an address, or a path that scratchPath has vetted.
func (s *Setup) filled(listen, upstream, scratch string) (command []string, config string) {
	words, config, limit := s.recipe()
	port := func(address string) string { _, port, _ := net.SplitHostPort(address); return port }
	in := func(unit float64) string {
		return strconv.FormatInt(max(1, int64(math.Round(float64(limit)/unit))), 10)
	}
	values := map[string]string{
		"listen": listen, "port": port(listen), "upstream": upstream, "upstream_port": port(upstream),
		"capacity": in(1), "capacity_kb": in(1 << 10), "capacity_mb": in(1 << 20),
		"scratch": scratch, "config": filepath.Join(scratch, configFile),
	}
	value := func(blank string) string { return values[blank] }
	for _, word := range words {
		command = append(command, cache.FillIn(word, value))
	}
	return command, cache.FillIn(config, value)
}

// Find returns the path of a program. It also looks where servers are installed, which is often not
// on a user's PATH.
func Find(program string) (string, error) {
	path, err := exec.LookPath(program)
	for _, folder := range []string{"/usr/local/sbin", "/usr/sbin", "/opt/homebrew/sbin"} {
		if err != nil && !strings.Contains(program, "/") {
			if other, missing := exec.LookPath(filepath.Join(folder, program)); missing == nil {
				return other, nil
			}
		}
	}
	return path, err
}
