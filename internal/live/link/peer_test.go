package link

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
)

func TestOnlyARequestThatThePeerNeverReadIsSentAgain(t *testing.T) {
	for first, want := range map[int]int{http.StatusRequestTimeout: http.StatusOK, http.StatusBadGateway: http.StatusBadGateway} {
		var answered atomic.Bool
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			if !answered.Swap(true) {
				w.WriteHeader(first)
			}
		}))
		links := New("a", new(Events), slog.New(slog.DiscardHandler))
		links.Update(wire.Conditions{Addresses: []wire.Address{{Name: "b", HTTP: server.Listener.Addr().String()}}})
		var request fasthttp.Request
		var response fasthttp.Response
		request.SetRequestURI("/objects/1")
		if _, err := (Hop{Peer: links.Peer("b"), Timeout: time.Minute}).Fetch(&request, &response); err != nil || response.StatusCode() != want {
			t.Errorf("after a %d: status %d, %v", first, response.StatusCode(), err)
		}
		server.Close()
	}
}
