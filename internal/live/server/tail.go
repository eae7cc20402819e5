package server

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

const (
	keptBytes = 8 << 10
	keptLines = 16
)

// tail keeps the end of what a server prints.
type tail struct {
	closed chan struct{}
	mu     sync.Mutex
	text   []byte
}

// follow copies a pipe to output until its last writer has gone.
func follow(pipe *os.File, output io.Writer) *tail {
	t := &tail{closed: make(chan struct{})}
	go func() {
		defer close(t.closed)
		defer pipe.Close()
		_, _ = io.Copy(io.MultiWriter(t, output), pipe) // there is nowhere left to report to
	}()
	return t
}

func (t *tail) Write(text []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, text...)
	t.text = t.text[max(0, len(t.text)-keptBytes):]
	return len(text), nil
}

// last gives a server that is ending a moment to finish.
func (t *tail) last() string {
	select {
	case <-t.closed:
	case <-time.After(200 * time.Millisecond):
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return lastLines(t.text)
}

// lastLogged is for a server that prints nothing, and keeps a log in its folder instead.
func lastLogged(scratch string) string {
	var text []byte
	eachFile(scratch, func(path string, size int64) {
		if filepath.Ext(path) == ".log" && !strings.Contains(filepath.Base(path), "access") && size < 1<<20 {
			log, _ := os.ReadFile(path) // what cannot be read says nothing
			text = append(text, log...)
		}
	})
	return lastLines(text)
}

func lastLines(text []byte) string {
	lines := strings.Split(strings.TrimSpace(strings.ToValidUTF8(string(text), "?")), "\n")
	return strings.Join(lines[max(0, len(lines)-keptLines):], "\n")
}
