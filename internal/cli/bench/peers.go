package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// server is a cache under test, in front of the lab's origin.
type server struct {
	url  string
	pid  int
	stop func()
}

// peer starts another project's cache.
type peer struct {
	name, program string
	arguments     func(b *bench, listen, origin string) ([]string, error)
}

// nginx is at its best with its files in memory, sendfile off, no log and connections that last.
var nginx = peer{"nginx", "nginx", func(b *bench, listen, origin string) ([]string, error) {
	path, err := b.write("nginx.conf", fmt.Sprintf(`
daemon off;
worker_processes 1;
pid nginx.pid;
events { worker_connections 1024; }
http {
  access_log off;
  sendfile off;
  keepalive_requests 1000000000;
  client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
  proxy_cache_path cache-%s keys_zone=cache:64m max_size=%dk use_temp_path=off manager_files=100000 manager_threshold=1s;
  upstream origin { server %s; keepalive 64; keepalive_requests 1000000000; }
  server {
    listen %s;
    location / {
      proxy_pass http://origin;
      proxy_http_version 1.1;
      proxy_set_header Connection "";
      proxy_cache cache;
      proxy_cache_valid 200 1h;
    }
  }
}`, wire.Token(listen), 4*cachedObjects, origin, listen)) // a file takes a page of 4 KiB
	return []string{"-p", b.folder, "-e", "stderr", "-c", path}, err
}}

var varnish = peer{"Varnish", "varnishd", func(b *bench, listen, origin string) ([]string, error) {
	return []string{"-F", "-j", "none", "-T", "none", "-a", listen, "-b", origin, "-t", "3600", "-s", "malloc,256m",
		"-n", filepath.Join(b.folder, "varnish")}, nil
}}

func (b *bench) startPeer(ctx context.Context, p peer, originURL string) (*server, error) {
	program, err := findTool(p.program)
	if err != nil {
		return nil, err
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	listen := free.Addr().String()
	arguments, err := p.arguments(b, listen, strings.TrimPrefix(originURL, "http://"))
	if err := errors.Join(err, free.Close()); err != nil {
		return nil, err
	}
	cmd := exec.Command(program, arguments...)
	var said bytes.Buffer
	cmd.Stdout, cmd.Stderr = &said, &said
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	s := &server{url: "http://" + listen, pid: cmd.Process.Pid, stop: func() {
		_ = cmd.Process.Signal(syscall.SIGTERM) // it may have ended by itself
		_ = cmd.Wait()
	}}
	for deadline := time.Now().Add(20 * time.Second); time.Now().Before(deadline) && ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		if _, body, err := fasthttp.GetTimeout(nil, s.url+wire.ObjectPath+"1", time.Second); err == nil && wire.BodyMatches(body, 0, objectSize) {
			return s, nil
		}
	}
	s.stop()
	return nil, fmt.Errorf("%s did not come up:\n%s", p.name, &said)
}
