package trace

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// meaning is what a column's name suggests. The values have the last word: see guess.go.
type meaning int

const (
	// aKey is a whole id. aTarget is a URL or its path, which aHost and aQuery complete.
	aKey meaning = iota
	aTarget
	aTime
	aSize
	aClient
	anEdge
	aMethod
	// The meanings from here on do not make a line a header by themselves.
	aHost
	aQuery
	aDate
	aKeySize
	anObjectSize
	aReplySize
	// anOperation is a method only if its values say so.
	anOperation
	aStatus
	aCount
	aRange
	aRangeStart
	aRangeEnd
	// aTally may be a count of requests, or of anything else.
	aTally
	// aCounter numbers the requests.
	aCounter
	meanings
)

// vocabulary has the names that are known, folded, the likeliest first.
var vocabulary = [meanings][]string{
	aKey: strings.Fields("id objectid objid object obj key cachekey anonymizedkey hashedpathquery hashedhostpathquery " +
		"contentid content itemid item fileid file filename page lbn blockid"),
	aTarget: strings.Fields("url requesturl urlfull requesturi clientrequesturi urloriginal originalurl request requestline csuri uri " +
		"requestpath reqpath xenvoyoriginpath path clientrequestpath csuristem urlpath"),
	aTime: strings.Fields("time timestamp ts relativeunix unixtime epoch datetime clocktime timelocal timeiso8601 msec " +
		"optime edgestarttimestamp starttime startutc startlocal eventtime reqtimesec edgeendtimestamp date t"),
	aSize: strings.Fields("size objectsize objsize responsesize bytes sizebytes filesize valuesize contentlength bodybytessent bytessent " +
		"responsebodysize responsebodylen responsebytes bytesout sentbytes bodybytes edgeresponsebodybytes edgeresponsebytes downstreamcontentsize scbytes sccontentlen iosize length"),
	aClient: strings.Fields("client clientid clientip remoteaddr ip ipaddress clienthost clientaddr clientaddress remoteip remotehost sourceip cip cliip idorigh " +
		"httpxforwardedfor xforwardedfor downstreamremoteaddress user userid"),
	anEdge:  strings.Fields("edge edgeid edgenode edgename xedgelocation edgecolocode"),
	aMethod: strings.Fields("method httpmethod requestmethod verb operation op csmethod clientrequestmethod reqmethod"),

	aHost:        strings.Fields("httphost requesthost clientrequesthost cshost xhostheader reqhost authority vhost virtualhost urldomain domain host servername ssitename"),
	aQuery:       strings.Fields("query querystring args csuriquery urlquery uriquery querystr qs queryparams params"),
	aDate:        strings.Fields("date day datelocal localdate dateutc utcdate logdate requestdate eventdate accessdate"),
	aKeySize:     strings.Fields("keysize"),
	anObjectSize: strings.Fields("objectsize objsize filesize"),
	aReplySize:   strings.Fields("responsesize bodybytessent bytessent"),
	anOperation:  strings.Fields("optype opname opcode operationtype iotype requesttype rw"),
	aStatus: strings.Fields("status statuscode httpstatus httpstatuscode responsestatus responsecode scstatus edgeresponsestatus downstreamstatus " +
		"httpcode respstatus respcode response code"),
	aCount:      strings.Fields("opcount"),
	aRange:      strings.Fields("senthttpcontentrange contentrange respheaderscontentrange range httprange headersrange csrange requestrange"),
	aRangeStart: strings.Fields("rangestart scrangestart iooffset"),
	aRangeEnd:   strings.Fields("rangeend scrangeend"),
	aTally: strings.Fields("count cnt repeat repeats requests numrequests nrequests requestcount reqcount hits hitcount accesses accesscount " +
		"views pageviews countviews occurrences freq frequency"),
}

// A certainty is a name that needs no evidence beside another, which only one program writes.
type certainty struct {
	name, beside string
	means        meaning
}

var certainties = []certainty{
	{"RequestCount", "DownstreamStatus", aCounter}, // Traefik
	{"host", "id.orig_h", aHost},                   // Zeek
}

// containers are the parts of a nested name, as in http.request.uri, that do not change its meaning.
var containers = strings.Fields("http httprequest request req response resp res access nginx message data fields json attributes properties")

// rank is the name's place in a meaning's vocabulary, or −1.
func (c column) rank(m meaning) int {
	for name := c.stem(m); ; {
		if at := slices.Index(vocabulary[m], fold(name)); at >= 0 {
			return at
		}
		outer, inner, nested := strings.Cut(name, ".")
		outer = fold(outer)
		// A request's id and size are not its object's.
		if !nested || !slices.Contains(containers, outer) || m == aKey || m == aSize && strings.HasPrefix(outer, "req") {
			return -1
		}
		name = inner
	}
}

func (c column) means(m meaning) bool { return c.rank(m) >= 0 }

// stem is the name without the unit that a time or a size may have.
func (c column) stem(m meaning) string {
	if m != aTime && m != aSize && m != anObjectSize {
		return c.name
	}
	stem, _ := c.cutUnit()
	return stem
}

var timeUnits = map[string]time.Duration{
	"s": time.Second, "sec": time.Second, "secs": time.Second, "second": time.Second, "seconds": time.Second,
	"ms": time.Millisecond, "msec": time.Millisecond, "millis": time.Millisecond, "millisecond": time.Millisecond, "milliseconds": time.Millisecond,
	"us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond, "usec": time.Microsecond, "micros": time.Microsecond,
	"microsecond": time.Microsecond, "microseconds": time.Microsecond,
	"ns": time.Nanosecond, "nsec": time.Nanosecond, "nanos": time.Nanosecond, "nanosecond": time.Nanosecond, "nanoseconds": time.Nanosecond,
	"min": time.Minute, "minutes": time.Minute, "h": time.Hour, "hours": time.Hour, "d": 24 * time.Hour, "days": 24 * time.Hour,
}

// cutUnit parts "timestamp (ms)", "size_kb" and "timeMs". Whatever stands in brackets is taken for a unit.
func (c column) cutUnit() (stem, unit string) {
	if at := strings.IndexAny(c.name, "(["); at > 0 {
		return c.name[:at], strings.TrimPrefix(strings.Trim(c.name[at:], "()[] "), "in ")
	}
	name := fold(c.name)
	if slices.Contains(vocabulary[aTime], name) || slices.Contains(vocabulary[aSize], name) {
		return c.name, ""
	}
	for at := len(name) - 1; at > 1; at-- {
		stem, unit = name[:at], strings.TrimPrefix(name[at:], "in")
		_, isTime := timeUnits[unit]
		isSize := isAmong([]byte(unit), "b", "byte", "bytes", "kb", "kib", "mb", "mib", "gb", "gib")
		if isTime && slices.Contains(vocabulary[aTime], stem) || isSize && slices.Contains(vocabulary[aSize], stem) {
			return stem, unit
		}
	}
	return c.name, ""
}

var (
	closingUnits = map[role]lazy.Regexp{
		roleTime: lazy.MustCompile(`(?i)[ _.-]([mµμun]s(?:ec)?|(?:milli|micro|nano)(?:s|seconds)|minutes|hours|days)\z`),
		roleSize: lazy.MustCompile(`(?i)[ _.-]([kmg]i?b|(?:kilo|mega|giga|[kmg])bytes|bits|blocks|sectors|pages)\z`),
	}
	speltSizes = strings.NewReplacer("KILO", "K", "MEGA", "M", "GIGA", "G", "BYTES", "B")
)

// closingUnit finds the unit in a name that is otherwise unknown, such as offset_ms or payload_kb.
func (c column) closingUnit(r role) string {
	if found := closingUnits[r]().FindStringSubmatch(c.name); found != nil {
		return found[1]
	}
	return ""
}

// meaningOf returns the indexes of the columns whose names suggest a meaning, the likeliest first.
func meaningOf(m meaning, columns []column) []int {
	var found []int
	ranks := make([]int, len(columns))
	for at, c := range columns {
		ranks[at] = c.rank(m)
		if ranks[at] >= 0 {
			found = append(found, at)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(ranks[a], ranks[b]) })
	return found
}
