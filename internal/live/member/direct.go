package member

import (
	"bytes"
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/codec"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// directClient uses no proxy and no router: a container's address that is not on one of this
// machine's own networks is somebody else's. It keeps no connection, which a fault might have ended unseen.
var directClient = &http.Client{Timeout: 15 * time.Second, Transport: &http.Transport{
	DisableKeepAlives: true,
	DialContext: (&net.Dialer{Control: func(_, _ string, conn syscall.RawConn) (err error) {
		failure := conn.Control(func(fd uintptr) { err = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_DONTROUTE, 1) })
		return errors.Join(failure, err)
	}}).DialContext,
}}

// UpdateDirectly makes the call wire.MethodUpdate at a member's own port, without the bus.
func UpdateDirectly(ctx context.Context, secret wire.Secret, to wire.Address, update wire.Update) (beat wire.Heartbeat, err error) {
	body, err := codec.Encode(update)
	if err != nil {
		return beat, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+to.HTTP+wire.UpdatePath, bytes.NewReader(body))
	if err != nil {
		return beat, err
	}
	request.Header.Set(fasthttp.HeaderAuthorization, secret.UpdateAuthorization())
	request.Header.Set(wire.MemberHeader, to.Identity)
	response, err := directClient.Do(request)
	if err != nil {
		return beat, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return beat, fmt.Errorf("%q answered an update with %s", to.Name, response.Status)
	}
	if body, err = io.ReadAll(response.Body); err != nil {
		return beat, err
	}
	return codec.Decode[wire.Heartbeat](body)
}

// isUpdate reports whether a request is an update from this lab's controller, meant for this member.
func (m *Member) isUpdate(header *fasthttp.RequestHeader) bool {
	return header.IsPost() && string(header.RequestURI()) == wire.UpdatePath && string(header.Peek(wire.MemberHeader)) == m.Site.Identity &&
		bearing(m.Secret.UpdateAuthorization())(header)
}

// bearing returns a test of whether a request has an Authorization.
func bearing(authorization string) func(*fasthttp.RequestHeader) bool {
	wanted := []byte(authorization)
	return func(header *fasthttp.RequestHeader) bool {
		return subtle.ConstantTimeCompare(header.Peek(fasthttp.HeaderAuthorization), wanted) == 1
	}
}

func (m *Member) serveUpdate(ctx *fasthttp.RequestCtx) {
	update, err := codec.Decode[wire.Update](ctx.PostBody())
	if err != nil {
		ctx.Error("the update is unreadable, perhaps from another version of cachenet\n", fasthttp.StatusBadRequest)
		return
	}
	m.host.Store(new(ctx.LocalIP().String()))
	beat, err := m.update(update)
	var body []byte
	if err == nil {
		body, err = codec.Encode(beat)
	}
	if err != nil {
		ctx.Error(err.Error(), fasthttp.StatusInternalServerError)
		return
	}
	ctx.SetBody(body)
}
