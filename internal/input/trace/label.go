package trace

import (
	"bytes"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/lazy"
)

// Tools that join several logs say where each line is from. A labeller takes that off a line.
type labeller func(line []byte) (label, rest []byte)

// grepLabel knows "a.log:".
func grepLabel(line []byte) (label, rest []byte) {
	label, rest, found := bytes.Cut(line, []byte(":"))
	if !found || len(label) == 0 || bytes.ContainsAny(label, " \t\"{[,;|=") {
		return nil, line
	}
	return label, rest
}

// numberedLabel knows "a.log:12:", from grep -n.
func numberedLabel(line []byte) (label, rest []byte) {
	label, rest = grepLabel(line)
	if number, after := grepLabel(rest); label != nil && isDigits(number) {
		rest = after
	}
	return label, rest
}

// hasLineNumbers needs them to rise, since an IPv6 address or a time may open with digits and a colon too.
func (s sample) hasLineNumbers() bool {
	latest := map[string]int64{}
	for _, line := range s {
		label, rest := grepLabel(line.text)
		text, _ := grepLabel(rest)
		number, _ := wholeNumber(text)
		if label != nil && number <= latest[string(label)] {
			return false
		}
		latest[string(label)] = number
	}
	return len(latest) < len(s)
}

// composeLabel knows "web-1  | ". It leaves the number out, since a service's replicas are one site.
func composeLabel(line []byte) (label, rest []byte) {
	name, rest := word(line)
	bar, rest := word(rest)
	service := bytes.TrimRight(name, "0123456789")
	if string(bar) != "|" || len(service) == len(name) || len(service) < 2 || !strings.Contains("-_", string(service[len(service)-1:])) {
		return nil, line
	}
	return service[:len(service)-1], bytes.TrimPrefix(rest, []byte(" "))
}

// tailLabel knows the line "==> a.log <==", which tail and head put above each file's lines.
func tailLabel(line []byte) []byte {
	if name, found := bytes.CutPrefix(line, []byte("==> ")); found && bytes.HasSuffix(name, []byte(" <==")) {
		return bytes.TrimSuffix(name, []byte(" <=="))
	}
	return nil
}

var (
	logName = lazy.MustCompile(`(?i)(log|[._-](txt|csv|tsv|jsonl?|ndjson|out|gz))([._-][^/]*)?\z`)
	// portOrCount is what follows the colon of a virtual host, or of an id that has one in it.
	portOrCount = lazy.MustCompile(`\A\d{1,5}[\s,;|]`)
)

// isFromGrep needs a file's name before the colon, or a log's line after it.
func isFromGrep(line []byte) bool {
	label, rest := grepLabel(line)
	_, unnumbered := numberedLabel(line)
	first, _ := word(rest)
	afterNumber, _ := word(unnumbered)
	whole, _ := word(line)
	if label == nil || isAddress(clientOf(whole)) || !bytes.ContainsAny(rest, " \t,;|{#") || portOrCount().Match(rest) || bytes.HasPrefix(rest, []byte("//")) {
		return false
	}
	return logName().Match(label) || bytes.ContainsAny(label, "./") && (isAddress(first) || isAddress(afterNumber))
}

// isFromCompose keeps a table out whose cells are padded.
func isFromCompose(line []byte) bool {
	label, rest := composeLabel(line)
	return label != nil && !bytes.Contains(rest, []byte(" | ")) && bytes.ContainsAny(rest, " {")
}

// unlabelled finds out whether the sample's lines have labels, and takes them off. A colon or a bar
// that the user's options account for is left alone.
func (s sample) unlabelled(spec workload.TraceSpec) (sample, labeller) {
	most := func(test func([]byte) bool) bool {
		return 2*len(slices.DeleteFunc(s.data(), func(line sampleLine) bool { return test(line.text) })) < len(s.data())
	}
	format := unwrapDirective(spec.LogFormat)
	opening, _ := word([]byte(format))
	var cut labeller
	switch {
	case spec.Format == formatIDs:
		return s, nil
	case spec.Delimiter != ':' && !bytes.Contains(opening, []byte(":")) && most(isFromGrep):
		cut = grepLabel
		if s.hasLineNumbers() {
			cut = numberedLabel
		}
	case spec.Delimiter != '|' && !strings.Contains(format, "| ") && most(isFromCompose):
		cut = composeLabel
	default:
		return s, nil
	}
	var lines sample
	for _, line := range s {
		_, rest := cut(line.text)
		if rest = tidy(rest); rest != nil {
			lines = append(lines, sampleLine{line.number, rest})
		}
	}
	return lines, cut
}
