package trace

import (
	"bytes"
	"net/netip"
	"slices"
	"unicode"
)

// form is what a column's values look like. It is the evidence that a line is of a format.
type form int

const (
	// text may hold spaces, and anything may hold a closing quote too.
	text form = iota
	anything
	// chain is a list such as "a, b", and logDate has a zone after a space.
	chain
	logDate
	requestLine
	// userName may have spaces, but not the dash of the ident before it.
	userName
	notNumber
	// The forms from here on are single words.
	token
	number
	amount
	zero
	statusCode
	verb
	timeOfDay
	absoluteURL
	squidResult
	readOrWrite
	restOperation
	slashed
)

func (f form) fits(value []byte) bool {
	if f >= token && slices.ContainsFunc(value, isSpace) {
		return false
	}
	switch f {
	case chain:
		return !bytes.HasSuffix(value, []byte(","))
	case logDate:
		return bytes.Count(value, []byte(" ")) == 1
	case requestLine:
		return bytes.Contains(value, []byte(" HTTP/"))
	case userName:
		return !bytes.Contains(value, []byte("- "))
	case notNumber:
		return !startsWithDigit(value)
	case number:
		return startsWithDigit(value)
	case amount:
		return len(value) == 0 || startsWithDigit(value) || value[0] == '-' || value[0] == '+'
	case zero:
		return string(value) == "0"
	case statusCode:
		return len(value) <= 3 && (isDigits(value) || bytes.HasPrefix(value, []byte("-")))
	case verb:
		return len(value) > 0 && unicode.IsLetter(rune(value[0]))
	case timeOfDay:
		return len(value) >= 5 && startsWithDigit(value) && value[2] == ':'
	case absoluteURL:
		return bytes.Contains(value, []byte("://"))
	case squidResult:
		_, status, found := bytes.Cut(value, []byte("/"))
		return found && isDigits(status)
	case readOrWrite:
		return isAmong(value, "read", "write")
	case restOperation:
		return verb.fits(value) && bytes.Count(value, []byte(".")) >= 2 && !bytes.ContainsFunc(value, unicode.IsLower)
	case slashed:
		return bytes.Count(value, []byte("/")) >= 4
	}
	return true
}

func isAmong(value []byte, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		return len(value) == len(word) && bytes.EqualFold(value, []byte(word))
	})
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

// word returns the first run of characters that are not spaces, and all that follows it.
func word(text []byte) (first, rest []byte) {
	text = skipSpaces(text)
	end := 0
	for end < len(text) && !isSpace(text[end]) {
		end++
	}
	return text[:end], text[end:]
}

func skipSpaces(text []byte) []byte {
	for len(text) > 0 && isSpace(text[0]) {
		text = text[1:]
	}
	return text
}

// isBlank knows the dash that logs write for no value.
func isBlank(value []byte) bool { return len(value) == 0 || len(value) == 1 && value[0] == '-' }

func startsWithDigit(text []byte) bool { return len(text) > 0 && text[0]-'0' <= 9 }

func isDigits(text []byte) bool {
	return len(text) > 0 && !slices.ContainsFunc(text, func(c byte) bool { return c-'0' > 9 })
}

func isNumber(text []byte) bool {
	// One range takes in digits and points, so that the processor need not foresee where the points are.
	return startsWithDigit(text) && !slices.ContainsFunc(text, func(c byte) bool { return c-'.' > '9'-'.' || c == '/' })
}

func isURL(text []byte) bool { return bytes.HasPrefix(text, []byte("/")) || absoluteURL.fits(text) }

// isAddress knows IPv4 and IPv6 addresses.
func isAddress(text []byte) bool {
	if isNumber(text) {
		return bytes.Count(text, []byte(".")) == 3
	}
	if bytes.Count(text, []byte(":")) < 2 {
		return false
	}
	_, err := netip.ParseAddr(string(text))
	return err == nil
}

// cutPort parts a.example:80, 192.0.2.1:80 and [::1]:80, and leaves a bare IPv6 address whole.
func cutPort(text []byte) (host, port []byte) {
	colon := bytes.LastIndexByte(text, ':')
	if colon < 1 || !isDigits(text[colon+1:]) {
		return text, nil
	}
	host = text[:colon]
	if host[0] == '[' {
		return bytes.Trim(host, "[]"), text[colon+1:]
	}
	if bytes.IndexByte(host, ':') >= 0 {
		return text, nil
	}
	return host, text[colon+1:]
}

// isLabel knows one part of a host's name.
func isLabel(text []byte) bool {
	return len(text) > 0 && !slices.ContainsFunc(text, func(c byte) bool {
		return (c|0x20)-'a' > 'z'-'a' && c-'0' > 9 && c != '-' && c != '_' && c != '*'
	})
}

// isServer knows what can only be a server: a domain name, localhost, or a name or an address with
// the port of a web server: one below 1024, 3000, or 8000 to 9999.
func isServer(text []byte) bool {
	host, port := cutPort(text)
	if number, _ := wholeNumber(port); number > 0 && number < 1024 || number == 3000 || number/2000 == 4 || isAmong(host, "localhost") {
		return true
	}
	var labels int
	var last []byte
	for label := range bytes.SplitSeq(bytes.TrimSuffix(host, []byte(".")), []byte(".")) {
		if !isLabel(label) {
			return false
		}
		labels, last = labels+1, label
	}
	return labels > 1 && len(last) > 1 && verb.fits(last)
}

// clientOf takes the first of a chain of proxies, without the port that changes with each connection.
func clientOf(value []byte) []byte {
	if first, _, chained := bytes.Cut(value, []byte(",")); chained && isAddress(first) {
		return first
	}
	if host, port := cutPort(value); port != nil && isAddress(host) {
		return host
	}
	return value
}
