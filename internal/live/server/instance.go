package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/process"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

const (
	loopback      = "127.0.0.1:0"
	largestHeader = 16 << 10
	// greetingPath is no object's, but goes where a config sends objects.
	greetingPath = wire.ObjectPath + "0"
	// startTime allows for many Varnishes that compile their VCL at once.
	startTime = 90 * time.Second
	// wrongAnswers is how long a server that is up may answer by itself, as some do while they start.
	wrongAnswers = 3 * time.Second
)

var errPortTaken = errors.New("its port was taken")

// instance is one start of a server: a process group, and a scratch folder.
type instance struct {
	name, scratch string
	bytesAtStart  int64
	keeper        *keeper
	cmd           *exec.Cmd
	output        *tail
	// ended is closed once the first process has been reaped.
	ended  chan struct{}
	client fasthttp.HostClient
	used   atomic.Bool
}

func (s *Server) launch() (_ *instance, err error) {
	listen, err := freeAddress()
	if err != nil {
		return nil, err
	}
	in := &instance{name: s.Setup.Name, scratch: scratchPath(s.Setup.IsOwn()), ended: make(chan struct{})}
	// A second attempt is for a connection that the server has closed. The back door tells a repeat from a new request.
	in.client = fasthttp.HostClient{Addr: listen, MaxConns: 2 * wire.MaxInFlight, MaxIdemponentCallAttempts: 2, ReadBufferSize: largestHeader}
	command, config := s.Setup.filled(listen, s.back.Addr().String(), in.scratch)
	if command[0], err = Find(command[0]); err != nil {
		return nil, fmt.Errorf("%s cannot start: %w: install it, or in containers name an image that has it", in.name, err)
	}
	if in.keeper, err = keep(in.scratch, s.options.Record); err != nil {
		return nil, err
	}
	err = makeScratch(in.scratch, config, s.Setup.IsOwn())
	if err == nil {
		err = in.spawn(command, s.options.Output)
	}
	if err == nil {
		err = in.awaitGreeting(s.life, s.greeting)
	}
	if err == nil {
		err = in.checkListeners()
	}
	if err != nil {
		in.stop()
		return nil, err
	}
	in.bytesAtStart = bytesIn(in.scratch)
	return in, nil
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", loopback)
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func (in *instance) spawn(command []string, output io.Writer) error {
	// The config stays open in the server's processes, and gives away one that leaves the group.
	mark, err := os.Open(filepath.Join(in.scratch, configFile))
	if err != nil {
		return err
	}
	defer mark.Close()
	printed, prints, err := os.Pipe()
	if err != nil {
		return err
	}
	defer prints.Close()
	in.output = follow(printed, output)
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = in.scratch, prints, prints, []*os.File{mark}
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "CACHENET_") }), "TMPDIR="+in.scratch)
	if err := in.keeper.start(cmd); err != nil {
		return fmt.Errorf("%s cannot start: %w", in.name, err)
	}
	in.cmd = cmd
	go func() {
		_ = cmd.Wait() // failure reads how it ended
		close(in.ended)
	}()
	return nil
}

func (in *instance) do(request *fasthttp.Request, response *fasthttp.Response, timeout time.Duration) error {
	request.Header.SetHost(in.client.Addr)
	return in.client.DoTimeout(request, response, timeout)
}

// awaitGreeting returns once the server has passed a request on to the back door, and its reply back.
func (in *instance) awaitGreeting(ctx context.Context, greeting string) error {
	var request fasthttp.Request
	var response fasthttp.Response
	request.SetRequestURI(greetingPath)
	began, answered := time.Now(), time.Time{}
	for {
		err := in.do(&request, &response, time.Second)
		greeted := err == nil && string(response.Body()) == greeting
		if err == nil {
			answered = cmp.Or(answered, time.Now())
		}
		select {
		case <-in.ended:
			return in.explainEnd()
		default:
		}
		switch {
		case greeted:
			return nil
		case err == nil && time.Since(answered) > wrongAnswers:
			return in.failure(fmt.Sprintf("does not pass requests on to {{upstream}}: it answers GET %s by itself, with status %d", greetingPath, response.StatusCode()))
		case time.Since(began) > startTime:
			return in.failure(fmt.Sprintf("gave no reply at {{listen}} in %s (%v)", startTime, err))
		}
		if err := wait.For(ctx, 10*time.Millisecond); err != nil {
			return err
		}
	}
}

func (in *instance) explainEnd() error {
	if in.cmd.ProcessState.Success() && endHolders(in.scratch) {
		return in.failure("went into the background, where no fault can reach it: keep it in the foreground, " +
			"as with `daemon off;` for nginx, -F for varnishd or -N for squid")
	}
	err := in.failure(fmt.Sprintf("did not start (%s)", in.cmd.ProcessState))
	if strings.Contains(err.Error(), "Address already in use") {
		return fmt.Errorf("%w: %w", errPortTaken, err)
	}
	return err
}

// checkListeners refuses a server that others could reach.
func (in *instance) checkListeners() error {
	for _, address := range process.Listeners(in.cmd.Process.Pid) {
		if !address.Addr().IsLoopback() {
			return in.failure(fmt.Sprintf("listens on %s, and a lab's servers stay on loopback: have it listen on {{listen}} alone", address))
		}
	}
	return nil
}

// failure says what the server did, and adds its own last words.
func (in *instance) failure(what string) error {
	words := cmp.Or(in.output.last(), lastLogged(in.scratch))
	if words == "" {
		return fmt.Errorf("%s %s", in.name, what)
	}
	if strings.Contains(words, configFile) {
		words += "\n(" + configFile + " is the config with its blanks filled in, line for line)"
	}
	return fmt.Errorf("%s %s. It says:\n    %s", in.name, what, strings.ReplaceAll(words, "\n", "\n    "))
}

// stop kills, since a cache holds nothing that needs saving.
func (in *instance) stop() {
	if in.cmd != nil {
		group := in.cmd.Process.Pid
		_ = syscall.Kill(-group, syscall.SIGKILL) // all of it may have ended
		<-in.ended
		// In a container the orphans fall to this process.
		for err := error(nil); err == nil; {
			_, err = syscall.Wait4(-group, nil, 0, nil)
		}
	}
	in.client.CloseIdleConnections()
	removeScratch(in.scratch)
	in.keeper.dismiss()
}
