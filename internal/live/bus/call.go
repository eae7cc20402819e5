package bus

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cachenet/cachenet/internal/live/codec"
)

// A request or a reply can be larger than a NATS message, so both travel in parts. The caller asks
// for each part in turn: no subscriber falls behind, and a lost part fails the call.
const (
	callHeader   = "Call"
	offsetHeader = "Offset"
	// sizeHeader is on the parts that carry data. A message without it asks for a part of the reply.
	sizeHeader  = "Size"
	errorHeader = "Error"

	largestPart = 512 << 10
	headerRoom  = 1 << 10
	// partTimeout includes the handler's work, on a busy machine.
	partTimeout = 15 * time.Second
	// forgetAfter frees the parts of a call whose caller is gone.
	forgetAfter = time.Minute
)

// RemoteError is a handler's own error. Unlike a failure of the bus, a repeat will not mend it.
type RemoteError string

func (e RemoteError) Error() string { return string(e) }

// Call sends a request of any size to a subject's handler, once, and returns the reply.
func Call[Reply, Request any](ctx context.Context, c *Conn, subject string, request Request) (Reply, error) {
	data, err := codec.Encode(request)
	if err == nil {
		data, err = c.call(ctx, subject, data)
	}
	if err != nil {
		var none Reply
		return none, err
	}
	return codec.Decode[Reply](data)
}

// Insist repeats a call until the handler answers or ctx ends.
func Insist[Reply, Request any](ctx context.Context, c *Conn, subject string, request Request) (Reply, error) {
	for {
		reply, err := Call[Reply](ctx, c, subject, request)
		if _, remote := errors.AsType[RemoteError](err); err == nil || remote {
			return reply, err
		}
		select {
		case <-ctx.Done():
			return reply, fmt.Errorf("no answer over the bus: %w", err)
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func (c *Conn) partSize() int {
	return max(headerRoom, min(largestPart, int(c.nats.MaxPayload())-headerRoom))
}

func (c *Conn) call(ctx context.Context, subject string, request []byte) ([]byte, error) {
	id := rand.Text()
	exchange := func(offset int, part []byte) (*nats.Msg, error) {
		msg := nats.NewMsg(c.prefix + subject)
		msg.Header.Set(callHeader, id)
		msg.Header.Set(offsetHeader, strconv.Itoa(offset))
		msg.Data = part
		if part != nil {
			msg.Header.Set(sizeHeader, strconv.Itoa(len(request)))
		}
		return c.request(ctx, msg)
	}
	var answer *nats.Msg
	for sent := 0; sent < len(request); {
		part := request[sent:min(len(request), sent+c.partSize())]
		var err error
		if answer, err = exchange(sent, part); err != nil {
			return nil, err
		}
		sent += len(part)
	}
	var reply []byte
	for {
		size, err := strconv.Atoi(answer.Header.Get(sizeHeader))
		if err != nil {
			return nil, errors.New("the other side has forgotten the call")
		}
		reply = append(reply, answer.Data...)
		if len(reply) >= size {
			return reply, nil
		}
		if answer, err = exchange(len(reply), nil); err != nil {
			return nil, err
		}
	}
}

func (c *Conn) request(ctx context.Context, msg *nats.Msg) (*nats.Msg, error) {
	ctx, cancel := context.WithTimeout(ctx, partTimeout)
	defer cancel()
	// The reply to a request that was under way when the server went will never come.
	lost := c.nats.StatusChanged(nats.RECONNECTING)
	defer c.nats.RemoveStatusListener(lost)
	go func() {
		select {
		case <-lost:
			cancel()
		case <-ctx.Done():
		}
	}()
	answer, err := c.nats.RequestMsgWithContext(ctx, msg)
	if err == nil && answer.Header.Get(errorHeader) != "" {
		return nil, RemoteError(answer.Data)
	}
	return answer, err
}

// Handle answers the calls on a subject, each in a goroutine of its own.
func Handle[Request, Reply any](c *Conn, subject string, handle func(Request) (Reply, error)) error {
	h := &handler{conn: c, calls: map[string][]byte{}, handle: func(data []byte) ([]byte, error) {
		request, err := codec.Decode[Request](data)
		if err != nil {
			return nil, fmt.Errorf("unreadable call, perhaps from another version of cachenet: %w", err)
		}
		reply, err := handle(request)
		if err != nil {
			return nil, err
		}
		return codec.Encode(reply)
	}}
	_, err := c.nats.Subscribe(c.prefix+subject, func(msg *nats.Msg) {
		go func() { _ = msg.RespondMsg(h.answer(msg)) }() // a caller that gets no answer calls again
	})
	return err
}

type handler struct {
	conn   *Conn
	handle func([]byte) ([]byte, error)

	mu sync.Mutex
	// calls holds a request while it comes in, and then its reply while that goes out.
	calls  map[string][]byte
	forget *time.Timer
}

// answer returns an empty message for a part that needs no data back, or that is out of turn.
func (h *handler) answer(msg *nats.Msg) *nats.Msg {
	answer := nats.NewMsg("")
	id := msg.Header.Get(callHeader)
	offset, _ := strconv.Atoi(msg.Header.Get(offsetHeader))
	data := h.take(id)
	if size, err := strconv.Atoi(msg.Header.Get(sizeHeader)); err == nil {
		if offset != len(data) {
			return answer
		}
		data = append(data, msg.Data...)
		if len(data) < size {
			h.keep(id, data)
			return answer
		}
		if data, err = h.handle(data); err != nil {
			answer.Header.Set(errorHeader, "1")
			answer.Data = []byte(err.Error())
			return answer
		}
		offset = 0
	}
	if offset < 0 || offset >= len(data) {
		return answer
	}
	end := min(len(data), offset+h.conn.partSize())
	if end < len(data) {
		h.keep(id, data)
	}
	answer.Header.Set(sizeHeader, strconv.Itoa(len(data)))
	answer.Data = data[offset:end]
	return answer
}

func (h *handler) take(id string) []byte {
	h.mu.Lock()
	defer h.mu.Unlock()
	data := h.calls[id]
	delete(h.calls, id)
	return data
}

func (h *handler) keep(id string, data []byte) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.calls[id] = data
	if h.forget != nil {
		h.forget.Stop()
	}
	h.forget = time.AfterFunc(forgetAfter, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		clear(h.calls)
	})
}
