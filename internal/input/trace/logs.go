package trace

import (
	"bytes"
	"net/netip"
)

// notModified is the status whose logged size is that of its headers, not of the object.
const notModified = "304"

// commonLog reads the Common and Combined formats:
//
//	[vhost] client ident user [time] "method target protocol" status size …
type commonLog struct {
	words [][]byte
	key   []byte
}

func (c *commonLog) split(line []byte, f *fields) string {
	const problem = "not a line of a Common or Combined log"
	timeEnd := bytes.Index(line, []byte(`] "`))
	timeStart := bytes.LastIndexByte(line[:max(timeEnd, 0)], '[')
	if timeStart < 0 {
		return problem
	}
	request, rest := quoted(line[timeEnd+3:])
	status, rest := word(rest)
	size, _ := word(rest)
	host, client := c.sender(line[:timeStart])
	if len(client) == 0 || len(size) == 0 || len(status) != 3 && string(status) != "-" {
		return problem
	}
	if string(status) == notModified {
		size = nil
	}
	method, target := word(request)
	if protocol := bytes.LastIndex(target, []byte(" HTTP/")); protocol >= 0 {
		target = target[:protocol]
	}
	if len(target) == 0 { // a connection that sent nothing, or no HTTP
		return reasonMethod
	}
	c.key = append(append(c.key[:0], host...), target...)
	f[roleID], f[roleTime], f[roleSize], f[roleClient], f[roleMethod] = c.key, line[timeStart+1:timeEnd], size, client, method
	return ""
}

// quoted parts text at the first quote that no backslash escapes.
func quoted(text []byte) (inside, rest []byte) {
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return text[:i], text[i+1:]
		}
	}
	return text, nil
}

// sender finds the virtual host, if any, and the client among the words before the time. It goes
// by the ident, which is "-" everywhere today, since a user's name may have spaces in it and
// syslog or a chain of proxies may put more words first.
func (c *commonLog) sender(text []byte) (host, client []byte) {
	c.words = c.words[:0]
	for next, rest := word(text); len(next) > 0; next, rest = word(rest) {
		c.words = append(c.words, next)
	}
	ident := len(c.words) - 2
	for i := 1; i < ident; i++ {
		if string(c.words[i]) == "-" && string(c.words[ident]) != "-" {
			ident = i
		}
	}
	if ident < 1 {
		return nil, nil
	}
	client = c.words[ident-1]
	if ident < 2 {
		return nil, client
	}
	host = c.words[ident-2]
	switch last := host[len(host)-1]; {
	case last == ',' || last == ':' && !isAddress(host):
		return nil, client
	case !isAddress(host):
		return host, client
	case isAddress(client) || string(client) == "-": // an address in the key would make each client's objects its own
		return nil, host
	}
	return client, host
}

func isAddress(text []byte) bool {
	if len(bytes.Trim(text, "0123456789abcdefABCDEF.:")) > 0 || bytes.Count(text, []byte(":")) == 1 {
		return false
	}
	_, err := netip.ParseAddr(string(text))
	return err == nil
}

// splitSquid reads Squid's native log:
//
//	time elapsed client result/status size method URL …
func splitSquid(line []byte, f *fields) string {
	var words [8][]byte
	for i := range words {
		words[i], line = word(line)
	}
	_, status, ok := bytes.Cut(words[3], []byte("/"))
	// The word after the URL shows that the URL is whole.
	if !ok || !startsWithDigit(status) || len(words[7]) == 0 {
		return "not a line of Squid's native log"
	}
	f[roleTime], f[roleClient], f[roleSize], f[roleMethod], f[roleID] = words[0], words[2], words[4], words[5], words[6]
	if string(status) == notModified {
		f[roleSize] = nil
	}
	return ""
}
