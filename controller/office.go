package controller

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// yieldPath has the controller leave the lab to the conductor that holds the standInFile.
const yieldPath = "/api/yield"

// office runs the service in the controller's process, except while a conductor stands in for it.
type office struct {
	Options
	life    context.Context
	members messenger

	// filling guards the service, which is nil while there is none, and its pages.
	filling turn
	service *service
	pages   http.Handler
}

func newOffice(life context.Context, options Options, members messenger) *office {
	return &office{Options: options, life: life, members: members, filling: newTurn()}
}

// keepFilled starts a service each time that there is to be one, until the office's life ends.
func (o *office) keepFilled() error {
	for o.life.Err() == nil {
		s, _, err := o.fill()
		if err != nil {
			return err
		} else if s != nil {
			<-s.term.Done()
		}
		_ = wait.For(o.life, 2*time.Millisecond) // the loop tells
	}
	return nil
}

// fill returns the service and its pages, or nil while a conductor stands in.
func (o *office) fill() (*service, http.Handler, error) {
	o.filling.take()
	defer o.filling.leave()
	if o.service == nil && o.life.Err() == nil && !hasStandIn(o.Lab) {
		s, err := startService(o.life, o.Options, o.members)
		if err != nil {
			return nil, nil, err
		}
		s.acting.Go(func() { s.endOrphans(s.term) })
		s.acting.Go(func() { s.keepHistory(s.term) })
		o.service, o.pages = s, s.handler()
	}
	return o.service, o.pages, nil
}

func (o *office) yield() {
	o.filling.take()
	defer o.filling.leave()
	if o.service != nil {
		o.service.resign()
		o.service = nil
	}
}

func (o *office) handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc(wire.HealthPath, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	mux.Handle(yieldPath, guarded(o.Secret, func(http.ResponseWriter, *http.Request) { o.yield() }))
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		// A call is not kept for later: by then the stand-in may have done it.
		if s, pages, _ := o.fill(); s != nil { // keepFilled reports an error
			pages.ServeHTTP(w, r)
		} else {
			http.Error(w, "the controller is taking over", http.StatusServiceUnavailable)
		}
	})
	return mux
}
