package trace

import (
	"bytes"
	"fmt"
	"slices"
)

// The cells of a Common log. Those from commonPrefix on are only watched for what they may hold.
const (
	commonHost = iota
	commonClient
	commonTime
	commonRequest
	commonStatus
	commonSize
	commonRange
	commonPrefix
	commonTail
	commonCells = commonTail + 12
)

// commonLog reads the Common and Combined formats, with whatever else people put in them:
//
//	… [vhost] client[, proxy…] ident user [time] … "method target protocol" status size …
type commonLog struct {
	cells [commonCells][]byte
	words [][]byte
	// hurried leaves the cells after the size empty.
	hurried bool
}

func openCommon(sample, grid) (parser, []column) {
	columns := []column{
		{name: "host", unsure: true}, {name: "remote_addr"}, {name: "time_local"}, {name: "request"}, {name: "status"},
		{name: "body_bytes_sent"}, {name: "http_range"}, {name: "the word before the client", bare: true},
	}
	for len(columns) < commonCells {
		columns = append(columns, column{name: fmt.Sprintf("field %d after the size", len(columns)-commonTail+1)})
	}
	return new(commonLog), columns
}

func (c *commonLog) cut(line []byte) ([][]byte, string) {
	const problem = "not a line of a Common or Combined log"
	clear(c.cells[:])
	before, stamp, rest := cutStamp(line)
	between, request, rest := cutRequest(rest)
	status, rest := word(rest)
	size, rest := word(rest)
	if len(size) == 0 || len(status) != 3 && string(status) != "-" {
		return nil, problem
	}
	if client := loneClient(before, between); client != nil {
		c.cells[commonClient] = client
	} else {
		c.findSender(before, between)
	}
	if c.cells[commonClient] == nil {
		return nil, problem
	}
	c.cells[commonTime], c.cells[commonRequest], c.cells[commonStatus], c.cells[commonSize] = stamp, request, status, size
	if !c.hurried {
		c.cutTail(rest)
	}
	return c.cells[:], ""
}

// cutStamp finds the time: the first brackets that hold a date, or that a quote follows.
func cutStamp(line []byte) (before, stamp, rest []byte) {
	for end := 0; ; end++ {
		next := bytes.IndexByte(line[end:], ']')
		if next < 0 {
			return nil, nil, nil
		}
		end += next
		start := bytes.LastIndexByte(line[:end], '[')
		stamp, rest = line[start+1:end], line[end+1:]
		isDate := len(stamp) > 10 && startsWithDigit(stamp) && (stamp[2] == '/' || stamp[4] == '-')
		if start >= 0 && (isDate || start > 0 && bytes.HasPrefix(rest, []byte(` "`))) {
			return line[:start], stamp, rest
		}
	}
}

// cutRequest finds the quoted text that a status follows.
func cutRequest(text []byte) (before, request, rest []byte) {
	for rest = text; ; {
		open := bytes.IndexByte(rest, '"')
		if open < 0 {
			return nil, nil, nil
		}
		before = text[:len(text)-len(rest)+open]
		request, rest = quoted(rest[open+1:])
		if next, _ := word(rest); statusCode.fits(next) {
			return before, request, rest
		}
	}
}

// quoted parts text at the first quote that no backslash escapes.
func quoted(text []byte) (inside, rest []byte) {
	for end := 0; ; end++ {
		next := bytes.IndexByte(text[end:], '"')
		if next < 0 {
			return text, nil
		}
		end += next
		if !escapes(text[:end]) {
			return text[:end], text[end+1:]
		}
	}
}

// escapes reports whether text ends in a backslash that is not itself escaped.
func escapes(text []byte) (odd bool) {
	for i := len(text) - 1; i >= 0 && text[i] == '\\'; i-- {
		odd = !odd
	}
	return odd
}

// loneClient spares findSender the usual line, which has an address, two dashes and no other word.
func loneClient(before, between []byte) []byte {
	const dashes = " - - "
	client, usual := bytes.CutSuffix(before, []byte(dashes))
	if !usual || string(between) != " " || bytes.IndexByte(client, '%') >= 0 || !isAddress(client) { // a zone may hold anything
		return nil
	}
	return client
}

// findSender goes by what the words look like, not by where they stand: the client is the first
// address, and only the name of a server is a virtual host. Any other word in the id, such as HIT
// or a proxy's address, would split each object into several.
func (c *commonLog) findSender(before, between []byte) {
	c.words = appendWords(c.words[:0], before)
	words := withoutTag(c.words)
	named := words
	if last := len(words) - 1; last >= 2 && !isAddress(words[last]) {
		named = words[:last:last] // without the user
	}
	var host, client, previous []byte
	for _, w := range appendWords(named, between) {
		chained := w[len(w)-1] == ','
		w = unlabelled(bytes.Trim(w, `",()`))
		switch {
		case isBlank(w):
		case host == nil && !chained && !isAddress(w) && isServer(w):
			host = w
		case client == nil && isAddress(clientOf(w)):
			client, c.cells[commonPrefix] = w, previous
		default:
			previous = w
		}
	}
	if client == nil {
		host, client = beforeIdent(words)
	}
	c.cells[commonHost], c.cells[commonClient] = host, client
}

func appendWords(words [][]byte, text []byte) [][]byte {
	for next, rest := word(text); len(next) > 0; next, rest = word(rest) {
		words = append(words, next)
	}
	return words
}

// withoutTag drops what syslog ("Mar 5 10:00:00 web.example nginx:") or Compose ("web-1 |") puts
// first, since the name or address in it is the logging machine's.
func withoutTag(words [][]byte) [][]byte {
	for i, w := range slices.Backward(words[:max(len(words)-3, 0)]) {
		if string(w) == "|" || w[len(w)-1] == ':' && !isAddress(w) {
			return words[i+1:]
		}
	}
	return words
}

// unlabelled takes the label off host=a.example, and the file that grep names off access.log:192.0.2.1.
func unlabelled(w []byte) []byte {
	if at := bytes.IndexAny(w, "=:"); at >= 0 && !isAddress(w) {
		if value := bytes.Trim(w[at+1:], `"`); isAddress(value) || isServer(value) && !startsWithDigit(value) {
			return value
		}
	}
	return w
}

// beforeIdent finds a client that is logged by name. It goes by the ident, which is "-" everywhere
// today, since a user's name may have spaces in it.
func beforeIdent(words [][]byte) (host, client []byte) {
	ident := len(words) - 2
	for i := 1; i < ident; i++ {
		if string(words[i]) == "-" && string(words[ident]) != "-" {
			ident = i
		}
	}
	if ident < 1 {
		return nil, nil
	}
	if ident > 1 && isServer(words[ident-2]) {
		host = words[ident-2]
	}
	return host, words[ident-1]
}

// sparable returns the parser of a Common log whose requests need nothing that follows the size, or nil.
func (l *layout) sparable(sliced bool) *commonLog {
	c, _ := l.parser.(*commonLog)
	for r, picked := range l.picks {
		inTail := slices.ContainsFunc(picked, func(at int) bool { return at == commonRange || at >= commonTail })
		if inTail && (sliced || role(r) != roleRange) {
			return nil
		}
	}
	return c
}

// cutTail parts the fields after the size. A Range header shows by its value.
func (c *commonLog) cutTail(tail []byte) {
	for at := commonTail; at < commonCells; at++ {
		tail = skipSpaces(tail)
		switch {
		case len(tail) == 0:
			return
		case tail[0] == '"':
			c.cells[at], tail = quoted(tail[1:])
		default:
			c.cells[at], tail = word(tail)
		}
		if value := c.cells[at]; bytes.HasPrefix(value, []byte("bytes=")) && bytes.Contains(value, []byte("-")) {
			c.cells[commonRange] = value
		}
	}
}
