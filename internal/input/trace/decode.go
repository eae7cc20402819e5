package trace

import (
	"bytes"
	"fmt"
	"math"
	"strings"
)

// Why a line is skipped. No reason quotes the line, which may hold a client's address.
const (
	reasonTitle   = "text above the first request"
	reasonComment = "a comment"
	reasonHeader  = "the header again"
	reasonLabel   = "the name of the file that follows"
	reasonStar    = "a *, which parts the phases of LIRS's traces"
	reasonMethod  = "a method other than GET"
	reasonNoRead  = "a method that is not among the reads"
	reasonStatus  = "a status that is not among those asked for"
	reasonEvent   = "an entry that is not a request"
	reasonCut     = "cut off by the end of the file"
	reasonBinary  = "binary data"
	reasonNoID    = "no id"
	reasonNoEdge  = "no edge"
	reasonTime    = "the time is not a number, a date such as 2024-03-01 12:00:00, or a log's date"
	reasonSize    = "the size is not a number of bytes"
	reasonCount   = "the count is not a whole number above 0"
	reasonRange   = "the range is not of the form bytes=0-1023"
)

// intended tells the lines that a healthy file has from those that could not be read.
func intended(reason string) bool {
	return filtered(reason) || reason == reasonTitle || reason == reasonComment || reason == reasonHeader || reason == reasonLabel || reason == reasonStar || reason == reasonEvent
}

// filtered knows the requests that were read, and left out.
func filtered(reason string) bool {
	return reason == reasonMethod || reason == reasonNoRead || reason == reasonStatus
}

// idSeparator keeps the ids a + bc and ab + c apart.
const idSeparator = '\x1f'

// request is what one line says. Its text is valid until the next line is decoded.
type request struct {
	id, client, edge, method []byte
	time                     int64
	// size and sent are 0 where they are not known, and so is status.
	size, sent int64
	status     int
	// count is how often it is repeated, and blocks how many objects from the id on it asks for.
	count, blocks int64
	cells         [][]byte
}

// decoder makes requests of lines.
type decoder struct {
	*layout
	request
	clock timeParser
	// Where everyMethod is set, no line is left out for its method.
	everyMethod  bool
	key, scratch []byte
}

func newDecoder(l *layout) *decoder {
	d := &decoder{layout: l, clock: timeParser{unit: l.timeUnit}, everyMethod: l.reads == nil}
	var spelt []string
	for _, at := range l.picks[roleTime] {
		spelt = append(spelt, l.columns[at].dateLayout)
	}
	d.clock.spelt = strings.TrimSpace(strings.Join(spelt, " "))
	return d
}

// cell returns the value of a role that has one column, or none.
func (d *decoder) cell(r role) []byte {
	if picked := d.picks[r]; picked != nil {
		return d.cells[picked[0]]
	}
	return nil
}

// joined returns the values of a role's columns, valid until the next call.
func (d *decoder) joined(r role, separator byte) []byte {
	if len(d.picks[r]) <= 1 {
		return d.cell(r)
	}
	d.scratch = d.scratch[:0]
	for _, at := range d.picks[r] {
		d.scratch = append(append(d.scratch, d.cells[at]...), separator)
	}
	return d.scratch[:len(d.scratch)-1]
}

// decode fills the request. It returns a problem to skip the line, and an error where skipping such
// lines would bend the results.
func (d *decoder) decode(line []byte) (problem string, err error) {
	if d.cells, problem = cutLine(d.parser, line); problem != "" {
		return problem, nil
	}
	d.client, d.edge, d.method = d.cell(roleClient), d.cell(roleEdge), d.cell(roleMethod)
	if problem = d.readID(); problem != "" {
		return problem, nil
	}
	switch {
	case d.has(roleEdge) && len(d.edge) == 0:
		return reasonNoEdge, nil
	case !d.everyMethod && !isAmong(d.method, d.reads...):
		return reasonMethod, nil
	}
	var ok bool
	if d.has(roleTime) {
		if d.time, ok, err = d.clock.parse(d.joined(roleTime, ' ')); !ok {
			return reasonTime, err
		}
	}
	if ok, err = d.readSize(); !ok {
		return reasonSize, err
	}
	d.status = statusOf(d.cell(roleStatus))
	return d.readCounts()
}

func (d *decoder) readID() (problem string) {
	picked := d.picks[roleID]
	if at := d.requestAt; at >= 0 {
		method, target := word(d.cells[at])
		if target = bytes.TrimSpace(withoutProtocol(target)); len(target) == 0 && len(d.cells[at]) > 0 || d.stated && len(target) == 0 {
			return reasonMethod // a connection that sent nothing, or no HTTP
		}
		d.cells[at] = target
		if !d.has(roleMethod) {
			d.method = method
		}
	}
	d.id = d.cells[picked[0]]
	if len(picked) > 1 {
		d.key = d.key[:0]
		for _, at := range picked {
			if !isBlank(d.cells[at]) {
				d.key = append(d.key, d.cells[at]...)
			}
			d.key = append(d.key, idSeparator)
		}
		d.id = bytes.Trim(d.key, string(idSeparator))
	}
	switch {
	case len(d.id) > 0:
		return ""
	case d.keys() != nil:
		return reasonEvent
	}
	return reasonNoID
}

// withoutProtocol does what bytes.LastIndex would, which is slow to start.
func withoutProtocol(target []byte) []byte {
	for end := bytes.LastIndexByte(target, ' '); end >= 0; end = bytes.LastIndexByte(target[:end], ' ') {
		if bytes.HasPrefix(target[end:], []byte(" HTTP/")) {
			return target[:end]
		}
	}
	return target
}

// readSize adds a key's size to its value's. A get that missed logs a value of no size, which stays so.
func (d *decoder) readSize() (ok bool, err error) {
	d.size, d.sent = 0, 0
	var part int64
	for _, at := range d.picks[roleSize] {
		if part, ok, err = parseSize(d.cells[at], d.sizeUnit); !ok {
			return false, err
		}
		d.size += min(part, math.MaxInt64/16)
	}
	if part == 0 {
		d.size = 0
	}
	d.sent = d.size
	if d.has(roleSent) {
		d.sent, _, _ = parseSize(d.cell(roleSent), 1)
	}
	return true, nil
}

// maxRun bounds the requests that one line stands for.
const maxRun = 1 << 22

func (d *decoder) readCounts() (problem string, err error) {
	d.count, d.blocks = 1, 1
	if d.has(roleCount) {
		d.count, _ = wholeValue(d.cell(roleCount))
	}
	if d.blocksAt >= 0 {
		d.blocks, _ = wholeNumber(d.cells[d.blocksAt])
	}
	switch {
	case d.count < 1 || d.blocks < 1:
		return reasonCount, nil
	case d.count > maxRun || d.blocks > maxRun:
		return reasonCount, errLongRun
	}
	return "", nil
}

var errLongRun = fmt.Errorf("it stands for more than the limit of %d requests: check the count column, or give a larger slice", maxRun)

// statusOf reads 200 and Squid's TCP_MISS/200. Anything else is 0.
func statusOf(value []byte) int {
	if len(value) < 3 {
		return 0
	}
	status, ok := wholeValue(value[bytes.LastIndexByte(value, '/')+1:])
	if !ok || status < 100 || status >= statuses {
		return 0
	}
	return int(status)
}
