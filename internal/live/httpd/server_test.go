package httpd

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const secret = "Authorization: yes"

// testSite answers with what its handlers were given.
func testSite() *Site {
	return &Site{
		Name: "a", Identity: "me", Intermediary: true,
		Object:     func(ctx *fasthttp.RequestCtx, object uint32) { fmt.Fprint(ctx, "object ", object) },
		Push:       func(ctx *fasthttp.RequestCtx, object uint32) { fmt.Fprintf(ctx, "push %d %s", object, ctx.PostBody()) },
		FromMember: func(header *fasthttp.RequestHeader) bool { return string(header.Peek("Authorization")) == "yes" },
		Metrics: Samples(func(s Sampler) {
			s.Counter("sent_total", "Sent.", 3, prometheus.Labels{"to": `a "b"`})
			s.Gauge("held", "Held.", 2, nil)
		}),
		Log: slog.New(slog.DiscardHandler),
	}
}

// summary is a reply's status, followed by the problem of a refusal, or else by the body.
func summary(response *fasthttp.Response) string {
	if response == nil {
		return "no reply"
	}
	rest := string(response.Body())
	if problem, refused := strings.CutPrefix(string(response.Header.Peek(wire.ProxyStatusHeader)), "a; error="); refused {
		rest, _, _ = strings.Cut(problem, ";")
	}
	return strings.TrimSpace(fmt.Sprint(response.StatusCode(), " ", rest))
}

func TestWhatASiteServesAndWhatItRefuses(t *testing.T) {
	request := roletest.Request
	usual := func(*Site) {}
	origin := func(s *Site) { s.Intermediary = false }
	isolated := func(s *Site) { s.Unreachable = func() bool { return true } }
	unready := func(s *Site) { s.Ready = func() bool { return false } }
	for name, test := range map[string]struct {
		site          func(*Site)
		request, want string
	}{
		"an object":             {usual, request("GET /objects/5"), "200 object 4"},
		"its head":              {usual, request("HEAD /objects/5"), "200"},
		"a second spelling":     {usual, request("GET /objects/05"), "404 http_request_error"},
		"a path to normalise":   {usual, request("GET /objects//5"), "404 http_request_error"},
		"another method":        {usual, request("DELETE /objects/5"), "405 http_request_error"},
		"readiness":             {usual, request("GET /readyz"), "200 ok"},
		"a push":                {usual, request("PUT /objects/5", secret, "Content-Length: 4") + "body", "200 push 4 body"},
		"an empty push by none": {usual, request("PUT /objects/5", "Content-Length: 0"), "403 http_request_denied"},
		"a push by none":        {usual, request("PUT /objects/5", "Content-Length: 4000"), "403 http_request_denied"},
		"too large a push":      {usual, request("PUT /objects/5", secret, fmt.Sprint("Content-Length: ", wire.MaxObjectSize+1)), "413 http_request_error"},
		"a GET with a body":     {usual, request("GET /objects/5", secret, "Content-Length: 4") + "body", "413 http_request_error"},
		"a long header":         {usual, request("GET /objects/5", "Via: "+strings.Repeat("x", 8000)), "200 object 4"},
		"too long a header":     {usual, request("GET /objects/5", "Via: "+strings.Repeat("x", 8200)), "431 http_request_error"},
		"no HTTP":               {usual, "hello\r\n\r\n", "400 http_request_error"},

		"unready: an outsider": {unready, request("GET /objects/5"), "503 proxy_configuration_error"},
		"unready: a peer":      {unready, roletest.Get(4, wire.Tag{}), "421 proxy_configuration_error"},
		"unready: a push":      {unready, request("PUT /objects/5", secret, "Content-Length: 0"), "503 proxy_configuration_error"},
		"unready: readiness":   {unready, request("GET /readyz"), "503 proxy_configuration_error"},
		"unready: health":      {unready, request("GET /healthz"), "200 ok"},

		"a role without objects":                {func(s *Site) { s.Object = nil }, request("GET /objects/5"), "404 http_request_error"},
		"a role without pushes":                 {func(s *Site) { s.Push, s.FromMember = nil, nil }, request("PUT /objects/5", "Content-Length: 0"), "405 http_request_error"},
		"an isolated role":                      {isolated, request("GET /objects/5"), "no reply"},
		"isolated: readiness":                   {isolated, request("GET /readyz"), "no reply"},
		"isolated: health":                      {isolated, request("GET /healthz"), "200 ok"},
		"an origin's error has no Proxy-Status": {origin, request("DELETE /objects/5"), "405 only GET and HEAD are served"},

		"meant for this member": {usual, request("GET /objects/5", "Cachenet-Member: me"), "200 object 4"},
		"meant for another":     {usual, request("GET /objects/5", "Cachenet-Member: you"), "421 http_request_error"},
		"a push for another":    {usual, request("PUT /objects/5", secret, "Cachenet-Member: you", "Content-Length: 1") + "b", "421 http_request_error"},
		"a probe for another":   {usual, request("GET /readyz", "Cachenet-Member: you"), "421 http_request_error"},

		"an absolute target":          {usual, request("GET http://host:80/objects/5"), "200 object 4"},
		"one in capitals":             {usual, request("GET HTTP://host/objects/5"), "200 object 4"},
		"one to normalise":            {usual, request("GET http://host//objects/5"), "404 http_request_error"},
		"one with a query for a path": {usual, request("GET http://host?/objects/5"), "404 http_request_error"},
		"the id 0":                    {usual, request("GET /objects/0"), "404 http_request_error"},
		"a body of one byte":          {usual, request("GET /objects/5", "Content-Length: 1") + "b", "413 http_request_error"},
		"one in a chunk":              {usual, request("GET /objects/5", "Transfer-Encoding: chunked") + "1\r\nb\r\n0\r\n\r\n", "413 http_request_error"},

		"none may match a tag":         {usual, request("GET /objects/5", `If-None-Match: "x"`), "200 object 4"},
		"none may exist":               {usual, request("GET /objects/5", "If-None-Match: *"), "304"},
		"a tag must match: a node":     {usual, request("GET /objects/5", `If-Match: "x"`), "200 object 4"},
		"a tag must match: the origin": {origin, request("GET /objects/5", `If-Match: "x"`), "412 the object has another entity tag"},
		"any must exist":               {origin, request("GET /objects/5", "If-Match: *"), "200 object 4"},
		"modified since":               {usual, request("GET /objects/5", "If-Modified-Since: Fri, 01 Jan 2100 00:00:00 GMT"), "200 object 4"},
		"a range":                      {usual, request("GET /objects/5", "Range: bytes=0-1"), "200 object 4"},
	} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			site := testSite()
			test.site(site)
			network.Serve("a", site.Server())
			roletest.Equal(t, name, summary(network.Send("a", test.request)), test.want)
		})
	}
}

func TestOnlyAPushMayTakeLongToArrive(t *testing.T) {
	for unfinished, want := range map[string]time.Duration{
		"GET /objects/5 HTTP/1.1\r\nHost:":                                    5 * time.Second,
		roletest.Request("PUT /objects/5", secret, "Content-Length: 4") + "b": time.Minute,
	} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			network.Serve("a", testSite().Server())
			start := time.Now()
			roletest.Equal(t, "reply", summary(network.Send("a", unfinished)), "408 http_request_error")
			roletest.Equal(t, "wait", time.Since(start), want)
		})
	}
}

func TestMetricsAreInPrometheusFormat(t *testing.T) {
	var request fasthttp.Request
	request.SetRequestURI(wire.MetricsPath)
	var ctx fasthttp.RequestCtx
	ctx.Init(&request, nil, nil)
	testSite().Server().Handler(&ctx)
	for _, want := range []string{
		"# TYPE cachenet_sent_total counter\n" + `cachenet_sent_total{to="a \"b\""} 3`,
		"# TYPE cachenet_held gauge\ncachenet_held 2",
	} {
		if body := string(ctx.Response.Body()); !strings.Contains(body, want) {
			t.Errorf("no %q in\n%s", want, body)
		}
	}
}
