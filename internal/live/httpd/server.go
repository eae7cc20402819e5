// Package httpd is the HTTP server that the roles share: its limits, its refusals, the health check
// and the metrics.
package httpd

import (
	"errors"
	"log/slog"
	"net"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/valyala/fasthttp"
	"github.com/valyala/fasthttp/fasthttpadaptor"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// The limits that bound a server's memory, and the time that a slow peer can hold it.
const (
	maxConnections = 2 * wire.MaxInFlight
	maxHeaderSize  = 8 << 10
	readTimeout    = 5 * time.Second
	pushTimeout    = time.Minute
	writeTimeout   = time.Minute
	// idleTimeout is longer than the time for which a peer keeps an idle connection.
	idleTimeout = 2 * time.Minute
)

// Site is what one role serves.
type Site struct {
	// Name is the role's wire.Token, for Proxy-Status.
	Name string
	// Identity is the role's wire.Secret.Identity. A request that is meant for another is refused.
	Identity string
	// Intermediary is set for a cache. Nobody else may send Proxy-Status (RFC 9209, section 2).
	Intermediary bool
	// Object serves GET and HEAD on an object's path, and Push an authorised PUT. Either may be nil.
	Object, Push func(ctx *fasthttp.RequestCtx, object uint32)
	// FromMember reports whether a request is authorised as one from inside the lab.
	FromMember func(*fasthttp.RequestHeader) bool
	// Alarm and Refresh, if set, serve a member's POST to wire.AlarmPath and to wire.RefreshPath.
	Alarm, Refresh fasthttp.RequestHandler
	// Update, if set, serves the requests that IsUpdate knows to be the controller's.
	Update   fasthttp.RequestHandler
	IsUpdate func(*fasthttp.RequestHeader) bool
	// Ready reports whether the role has its routes. Unreachable, if true, drops every request but
	// an update and the health check, which comes from the role's own host.
	Ready, Unreachable func() bool
	Metrics            prometheus.Collector
	Log                *slog.Logger

	metrics fasthttp.RequestHandler
	replies replies
}

// Server returns a server for the site.
func (s *Site) Server() *fasthttp.Server {
	own := []prometheus.Collector{s.Metrics}
	if s.Object != nil {
		own = append(own, Samples(s.replies.sample))
	}
	s.metrics = fasthttpadaptor.NewFastHTTPHandler(Metrics(own...))
	return &fasthttp.Server{
		Handler:                      s.Serve,
		HeaderReceived:               s.limits,
		ErrorHandler:                 s.refuseUnread,
		Concurrency:                  maxConnections,
		ReadBufferSize:               maxHeaderSize,
		MaxRequestBodySize:           1,
		ReadTimeout:                  readTimeout,
		WriteTimeout:                 writeTimeout,
		IdleTimeout:                  idleTimeout,
		NoDefaultServerHeader:        true,
		DisablePreParseMultipartForm: true,
		SecureErrorLogMessage:        true,
		LazyRequestTime:              true,
		Logger:                       slog.NewLogLogger(s.Log.Handler(), slog.LevelWarn),
	}
}

// limits lets only an authorised push or update have a body.
func (s *Site) limits(header *fasthttp.RequestHeader) fasthttp.RequestConfig {
	if header.IsPut() && s.Push != nil && s.FromMember(header) || s.Update != nil && s.IsUpdate(header) {
		return fasthttp.RequestConfig{MaxRequestBodySize: wire.MaxObjectSize, ReadTimeout: pushTimeout}
	}
	return fasthttp.RequestConfig{}
}

// Serve answers one request.
func (s *Site) Serve(ctx *fasthttp.RequestCtx) {
	meant := ctx.Request.Header.PeekBytes(memberHeader)
	switch {
	case s.Update != nil && s.IsUpdate(&ctx.Request.Header):
		s.Update(ctx)
	case s.Unreachable != nil && s.Unreachable() && string(ctx.Path()) != wire.HealthPath:
		Drop(ctx)
	case len(meant) == 0:
		s.route(ctx)
	case string(meant) == s.Identity:
		s.route(ctx)
		ctx.Response.Header.SetCanonical(memberHeader, meant)
	default:
		s.Refuse(ctx, fasthttp.StatusMisdirectedRequest, RequestError, "the request is meant for another member, or another lab")
	}
}

var memberHeader = []byte(wire.MemberHeader)

func (s *Site) route(ctx *fasthttp.RequestCtx) {
	object, isObject := wire.ParseObjectPath(originForm(ctx.Request.Header.RequestURI()))
	reads := ctx.IsGet() || ctx.IsHead()
	switch {
	case len(ctx.Request.Body()) > 0 && !ctx.IsPut():
		s.refuseBody(ctx) // fasthttp's limit cannot be set below one byte
	case isObject && s.Ready != nil && !s.Ready():
		// A restarted role has its routes a moment before it counts, and must serve nothing uncounted.
		s.RefuseUnready(ctx)
	case isObject && reads && s.Object != nil:
		began := time.Since(epoch)
		s.Object(ctx, object)
		s.applyConditions(ctx)
		s.replies.observe(ctx, time.Since(epoch)-began)
	case isObject && ctx.IsPut() && s.Push != nil:
		if s.FromMember(&ctx.Request.Header) {
			s.Push(ctx, object)
		} else {
			s.refusePush(ctx)
		}
	case s.Alarm != nil && ctx.IsPost() && string(ctx.Path()) == wire.AlarmPath && StampOf(&ctx.Request.Header).Rings:
		s.Alarm(ctx)
	case s.Refresh != nil && ctx.IsPost() && string(ctx.Path()) == wire.RefreshPath && s.FromMember(&ctx.Request.Header):
		s.Refresh(ctx)
	case !reads:
		s.Refuse(ctx, fasthttp.StatusMethodNotAllowed, RequestError, "only GET and HEAD are served")
		ctx.Response.Header.Set(fasthttp.HeaderAllow, "GET, HEAD")
	default:
		s.serveOther(ctx)
	}
}

func (s *Site) serveOther(ctx *fasthttp.RequestCtx) {
	switch string(ctx.Path()) {
	case wire.HealthPath:
		ctx.SetBodyString("ok\n")
	case wire.ReadyPath:
		if s.Ready != nil && !s.Ready() {
			s.RefuseUnready(ctx)
			return
		}
		ctx.SetBodyString("ok\n")
	case wire.MetricsPath:
		s.metrics(ctx)
	default:
		s.Refuse(ctx, fasthttp.StatusNotFound, RequestError, "an object is at /objects/ID, where ID is a number such as 1")
	}
}

// Drop closes a request's connection without a reply, as a broken network would.
func Drop(ctx *fasthttp.RequestCtx) {
	ctx.HijackSetNoResponse(true)
	ctx.Hijack(func(net.Conn) {})
}

// Problem is an error type of Proxy-Status (RFC 9209, section 2.3).
type Problem string

// The problems that a role reports.
const (
	RequestError       Problem = "http_request_error"
	RequestDenied      Problem = "http_request_denied"
	ConfigurationError Problem = "proxy_configuration_error"
	LoopDetected       Problem = "proxy_loop_detected"
	Overloaded         Problem = "connection_limit_reached"
	Unavailable        Problem = "destination_unavailable"
	ResponseTimeout    Problem = "http_response_timeout"
)

// Refuse answers with an error of the role's own. The reason is fixed text, never the request's.
func (s *Site) Refuse(ctx *fasthttp.RequestCtx, status int, problem Problem, reason string) {
	ctx.Error(reason+"\n", status)
	if s.Intermediary {
		ctx.Response.Header.Set(wire.ProxyStatusHeader, s.Name+"; error="+string(problem)+`; details="`+reason+`"`)
	}
}

// RefuseUnready answers a request for which the role has no route. The status tells a peer to go
// round the role, and anyone else to try later.
func (s *Site) RefuseUnready(ctx *fasthttp.RequestCtx) {
	status := fasthttp.StatusServiceUnavailable
	if len(ctx.Request.Header.Peek(wire.TagHeader)) > 0 {
		status = fasthttp.StatusMisdirectedRequest
	}
	s.Refuse(ctx, status, ConfigurationError, "the controller has sent no route for this request")
}

// RefuseTag answers a request whose tag cannot be read.
func (s *Site) RefuseTag(ctx *fasthttp.RequestCtx) {
	s.Refuse(ctx, fasthttp.StatusBadRequest, RequestError, "the "+wire.TagHeader+" header is malformed: leave it out")
}

func (s *Site) refusePush(ctx *fasthttp.RequestCtx) {
	s.Refuse(ctx, fasthttp.StatusForbidden, RequestDenied, "a push needs the lab's secret")
}

func (s *Site) refuseBody(ctx *fasthttp.RequestCtx) {
	s.Refuse(ctx, fasthttp.StatusRequestEntityTooLarge, RequestError, "only a push has a body, of 64 MiB at most")
}

// refuseUnread answers a request that could not be read to its end.
func (s *Site) refuseUnread(ctx *fasthttp.RequestCtx, err error) {
	_, headerTooLarge := errors.AsType[*fasthttp.ErrSmallBuffer](err)
	netErr, isNetErr := errors.AsType[net.Error](err)
	tooLarge := errors.Is(err, fasthttp.ErrBodyTooLarge)
	switch {
	case headerTooLarge:
		s.Refuse(ctx, fasthttp.StatusRequestHeaderFieldsTooLarge, RequestError, "the header is larger than 8 KiB")
	case tooLarge && ctx.IsPut() && s.Push != nil && !s.FromMember(&ctx.Request.Header):
		s.refusePush(ctx)
	case tooLarge:
		s.refuseBody(ctx)
	case isNetErr && netErr.Timeout():
		s.Refuse(ctx, fasthttp.StatusRequestTimeout, RequestError, "the request took too long to arrive")
	default:
		s.Refuse(ctx, fasthttp.StatusBadRequest, RequestError, "the request is not valid HTTP/1.1")
	}
	ctx.Response.Header.Set(wire.MemberHeader, s.Identity)
}
