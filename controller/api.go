package controller

import (
	"bytes"
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/controller/internal/dashboard"
	"github.com/cachenet/cachenet/internal/live/codec"
	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// endpoint is one call of the service's API, which is for this program's own commands. It goes over
// HTTP, so that it works while the bus is down. Each call may be repeated without harm.
type endpoint[Request, Reply any] struct {
	path   string
	handle func(*service, context.Context, Request) (Reply, error)
}

var (
	deployEndpoint = endpoint[deployRequest, Deployed]{"/api/deploy", (*service).deploy}
	windowEndpoint = endpoint[uint32, []string]{"/api/window", (*service).openWindow}
	injectEndpoint = endpoint[injectRequest, bool]{"/api/inject", (*service).inject}
	healEndpoint   = endpoint[healRequest, account.Fault]{"/api/heal", (*service).heal}
	attendEndpoint = endpoint[uint32, bool]{"/api/attend", (*service).attend}
	statusEndpoint = endpoint[bool, lab.Status]{"/api/status", func(s *service, _ context.Context, _ bool) (lab.Status, error) {
		return s.status(), nil
	}}
	faultsEndpoint = endpoint[bool, []account.Fault]{"/api/faults", func(s *service, _ context.Context, _ bool) ([]account.Fault, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		return slices.Clone(s.Faults), nil
	}}
)

// ErrRefused marks an error as the user's to mend.
var ErrRefused = errors.New("refused")

type refusal string

func (r refusal) Error() string      { return string(r) }
func (refusal) Is(target error) bool { return target == ErrRefused }

func (s *service) handler() http.Handler {
	mux := http.NewServeMux()
	deployEndpoint.serve(mux, s)
	windowEndpoint.serve(mux, s)
	injectEndpoint.serve(mux, s)
	healEndpoint.serve(mux, s)
	purgeEndpoint.serve(mux, s)
	attendEndpoint.serve(mux, s)
	statusEndpoint.serve(mux, s)
	faultsEndpoint.serve(mux, s)
	mux.Handle(wire.MetricsPath, httpd.Metrics(httpd.Samples(s.sample)))
	mux.HandleFunc("GET "+TargetsPath, s.serveTargets)
	mux.Handle("/", dashboard.Handler(s, s.Secret.ControlToken()))
	return mux
}

// guarded admits only the holders of the lab's secret.
func guarded(secret wire.Secret, handle http.HandlerFunc) http.HandlerFunc {
	authorization := []byte("Bearer " + secret.ControlToken())
	return func(w http.ResponseWriter, r *http.Request) {
		if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), authorization) != 1 {
			http.Error(w, "this needs the lab's secret", http.StatusForbidden)
			return
		}
		handle(w, r)
	}
}

// answer has a service handle a request. One whose term has ended gives no answer, since what it did may not be saved.
func (e endpoint[Request, Reply]) answer(ctx context.Context, s *service, request Request) (Reply, error) {
	ctx, cancel := within(ctx, s.term)
	defer cancel()
	reply, err := e.handle(s, ctx, request)
	if s.term.Err() != nil {
		err = errNoAnswer
	}
	return reply, err
}

func (e endpoint[Request, Reply]) serve(mux *http.ServeMux, s *service) {
	mux.Handle(e.path, guarded(s.Secret, func(w http.ResponseWriter, r *http.Request) {
		// Only once the body is read to its end does the server notice a caller that has gone.
		body, readErr := io.ReadAll(r.Body)
		request, err := codec.Decode[Request](body)
		if err := errors.Join(readErr, err); err != nil {
			http.Error(w, "the lab was started by another version of cachenet: "+err.Error(), http.StatusBadRequest)
			return
		}
		reply, err := e.answer(r.Context(), s, request)
		if err == nil {
			body, err = codec.Encode(reply)
		}
		switch {
		case errors.Is(err, errNoAnswer):
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		case errors.Is(err, ErrRefused):
			http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		case err != nil:
			http.Error(w, err.Error(), http.StatusInternalServerError)
		default:
			_, _ = w.Write(body) // a caller that gets no reply calls again
		}
	}))
}

// apiClient never goes through a proxy from the environment: the request carries the lab's secret.
var apiClient = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64}}

var errNoAnswer = errors.New("the controller did not answer")

// call repeats the request until the service answers, since a fault may have taken it away.
func (e endpoint[Request, Reply]) call(ctx context.Context, c *Conductor, request Request) (Reply, error) {
	for {
		d := c.desk.Load()
		reply, err := e.callAt(ctx, c, d, request)
		if !errors.Is(err, errNoAnswer) {
			return reply, err
		}
		waiting, cancel := within(ctx, d.open)
		_ = c.awaitService(waiting) // another desk may answer
		cancel()
		if ctx.Err() != nil {
			return reply, fmt.Errorf("%w: %w", errNoAnswer, context.Cause(ctx))
		}
	}
}

// awaitService returns once the service has answered since now. One caller at a time asks for all:
// a dense schedule has hundreds waiting, whose repeats would keep a starting controller from the CPU.
func (c *Conductor) awaitService(ctx context.Context) error {
	missed := time.Now()
	select {
	case c.asking <- struct{}{}:
		defer c.asking.leave()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	if c.answered.After(missed) {
		return nil
	}
	err := c.awaitHealth(ctx)
	if err == nil {
		c.answered = time.Now()
	}
	return err
}

// awaitHealth returns once the controller's process answers.
func (c *Conductor) awaitHealth(ctx context.Context) error {
	for {
		if err := wait.For(ctx, 10*time.Millisecond); err != nil {
			return err
		}
		if _, _, err := c.post(ctx, wire.HealthPath, nil); err == nil {
			return nil
		}
	}
}

func (e endpoint[Request, Reply]) callOnce(ctx context.Context, c *Conductor, request Request) (Reply, error) {
	return e.callAt(ctx, c, c.desk.Load(), request)
}

func (e endpoint[Request, Reply]) callAt(ctx context.Context, c *Conductor, d *desk, request Request) (reply Reply, err error) {
	if d.standIn != nil {
		return e.answer(ctx, d.standIn, request)
	}
	ctx, cancel := within(ctx, d.open)
	defer cancel()
	body, err := codec.Encode(request)
	if err != nil {
		return reply, err
	}
	status, answer, err := c.post(ctx, e.path, body)
	if err != nil {
		return reply, errNoAnswer
	}
	switch status {
	case http.StatusOK:
		return codec.Decode[Reply](answer)
	case http.StatusServiceUnavailable:
		return reply, errNoAnswer
	case http.StatusUnprocessableEntity:
		return reply, refusal(strings.TrimSpace(string(answer)))
	}
	return reply, errors.New(strings.TrimSpace(string(answer)))
}

func (c *Conductor) post(ctx context.Context, path string, body []byte) (status int, answer []byte, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+c.address+path, bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Authorization", "Bearer "+c.options.Secret.ControlToken())
	response, err := c.api.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	answer, err = io.ReadAll(response.Body)
	return response.StatusCode, answer, err
}
