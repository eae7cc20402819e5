package trace

import (
	"bytes"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// suspect is a kind of column that is not sure enough to be read, but would change the answer if it
// were what it looks like.
type suspect struct {
	// role is what it may be. It is no suspect once the user has named that, or given it as none.
	role role
	is   func(w *watch, c column, v *values) bool
	// doubt follows the column's label. Its %s is for what to type.
	doubt string
}

func names(pattern string) lazy.Regexp { return lazy.MustCompile(`\A(?:` + pattern + `)\z`) }

// These match folded names.
var (
	visitorNames = names(`(?:anon|anonymized|hashed|cookie)?(?:(?:client|user|device|session|visitor|viewer|customer|subscriber|account|player|member)` +
		`(?:id|uuid|guid|key|name|no|number|ip)?(?:hash)?|uid|sid|cookie(?:id)?|iphash|hashedip)`)
	placeNames = names(`(?:pop|colo|datacenter|datacentre|edgelocation|edgeserver|cachenode|cacheserver)(?:id|name|code)?`)
	siteNouns  = names(`(?:s|cs|x)?(?:site|website|tenant|bucket)(?:id|name)?`)
	scopeNames = names(`(?:volume|vol|disk|lun|namespace|chunk|segment|(?:byte|block)?offset)(?:id|name|no|number|index)?`)
	sizeNames  = names(`.*(?:size|bytes|length|len|[kmg]i?b)|sz`)
	unitNouns  = names(`(?:size|time|timestamp)?units?`)
	// accessNames are those of a flag or a count of reads or writes, and actionNames those of what a request did.
	accessNames = names(`(?:is|was|has|n|num)?(?:read|write|written|get|put|upload|download|delete|dirty|readwrite|readonly)s?(?:op|ops|flag|count|bytes|request)?`)
	actionNames = names(`(?:event|action|command|cmd|api|apicall|activity|access|direction)(?:name|type|kind)?`)
	// otherSizes are not those of an object.
	otherSizes = names(`.*(?:key|header|request|req|received|recv|cs|cache|queue).*`)
)

// suspects are tried in this order, and a column is of one kind at most.
var suspects = []suspect{
	{
		roleID, func(w *watch, _ column, v *values) bool { return v.severalHosts && w.most(v.hosts) && w.most(w.paths) },
		"holds several names of hosts and is not read, so that one path on different sites is one object: if it is the site, " + nameTheID,
	},
	{
		roleMethod, func(w *watch, c column, v *values) bool {
			return w.reads == nil && !c.means(anOperation) && v.writes > 0 && (len(v.distinct) < manyValues || w.most(v.reads+v.writes))
		},
		"holds methods and is not read, so writes are replayed as reads: name it as the method column%s, or give that as none",
	},
	{
		roleMethod, func(w *watch, c column, v *values) bool {
			isNamed := accessNames().MatchString(c.inner()) || actionNames().MatchString(c.inner()) && len(v.distinct) < manyValues
			isWorded := len(v.distinct) < manyValues && slices.ContainsFunc(v.distinct, mentions(readWords)) && slices.ContainsFunc(v.distinct, mentions(writeWords))
			return w.reads == nil && !c.means(anOperation) && v.varies() && (isNamed || isWorded)
		},
		"may tell reads from writes and is not read, so every line is replayed as a read: name it as the method column%s and " + listTheReads + ", or give that column as none",
	},
	{
		roleID, func(w *watch, c column, v *values) bool {
			isSite := siteNouns().MatchString(fold(c.name)) || c.means(aHost) && v.severalHosts
			isScope := scopeNames().MatchString(fold(c.name)) && !w.most(w.paths)
			isQuery := c.means(aQuery) && v.filled > 0 && w.queries == 0
			return (isSite || isScope) && v.varies() && w.most(w.lines-w.hosted) || isQuery
		},
		"is not read, so requests that differ only in it are for one object: name the id's columns%s, or without it",
	},
	{
		roleEdge, func(w *watch, c column, v *values) bool {
			return !w.has(roleEdge) && v.varies() && placeNames().MatchString(fold(c.name))
		},
		"is not read, so it has no say in which edge gets a request: name it as the edge column%s, or give that as none",
	},
	{
		roleClient, func(w *watch, c column, v *values) bool {
			isNamed := visitorNames().MatchString(fold(c.name)) || visitorNames().MatchString(c.inner())
			return !w.knowsSenders() && v.varies() && (isNamed || w.most(v.addresses))
		},
		"could be the client and is not read, so each request goes to an edge at random: name it as the client column%s, " +
			"or among the id's if it tells objects apart, or give the client column as none",
	},
	{
		roleSize, func(w *watch, c column, v *values) bool {
			return !w.has(roleSize) && !w.stated && w.most(v.numbers) && sizeNames().MatchString(fold(c.name)) && !otherSizes().MatchString(fold(c.name))
		},
		"could be the size and is not read, so all objects have the same: name it as the size column%s, or give that as none",
	},
	{
		roleStatus, func(w *watch, _ column, v *values) bool {
			isOther := func(value string) bool { return http.StatusText(statusOf([]byte(value))) == "" }
			isFailure := func(value string) bool { return !setsSize(statusOf([]byte(value))) }
			return !w.has(roleStatus) && slices.Contains(v.distinct, "200") && slices.ContainsFunc(v.distinct, isFailure) && !slices.ContainsFunc(v.distinct, isOther)
		},
		"holds statuses and is not read, so an error page passes for its object: name it as the status column%s, or give that as none",
	},
	{
		roleTime, func(w *watch, _ column, v *values) bool { return !w.has(roleTime) && v.varies() && w.most(v.dates) },
		"holds dates and is not read, so the trace has no pace of its own: name it as the time column%s, or give that as none",
	},
}

const (
	nameTheID    = "name the id's columns%s"
	listTheReads = "list the values that mean a read with --reads (in a scenario, reads: […])"
)

// inner is the last part of a nested name, folded.
func (c column) inner() string { return fold(c.name[strings.LastIndexByte(c.name, '.')+1:]) }

var (
	readWords  = strings.Fields("get read download fetch load lookup select retrieve")
	writeWords = append(strings.Fields("upload create created remove copy save modify"), writes...)
	// nameParts cuts up PutObject, put_object and PUT.OBJECT alike.
	nameParts = lazy.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)
)

// mentions tests for a name, not a URL or a sentence, that has one of the words as a part.
func mentions(list []string) func(value string) bool {
	return func(value string) bool {
		return !strings.ContainsAny(value, "/?=") && strings.Count(value, " ") < 3 &&
			slices.ContainsFunc(nameParts().FindAllString(value, -1), func(part string) bool { return isAmong([]byte(part), list...) })
	}
}

var (
	clockTime = lazy.MustCompile(`\A\d\d?:\d\d`)
	bareDate  = lazy.MustCompile(`\A(?:(?:19|20)\d\d[-/.]?[01]\d[-/.]?[0-3]\d|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3,9})[-/. ]\d{4}|\d\d?/\d\d?/\d\d)\z`)
)

var writes = strings.Fields("POST PUT HEAD DELETE PURGE PATCH OPTIONS set add replace append prepend cas incr decr del insert update store write w")

// isWrite also knows a word that is one part of a name in capitals, such as REST.PUT.OBJECT.
func isWrite(value []byte) bool {
	if !verb.fits(value) || bytes.ContainsFunc(value, unicode.IsLower) {
		return isAmong(value, writes...)
	}
	return slices.ContainsFunc(bytes.FieldsFunc(value, func(c rune) bool { return c == '.' || c == '_' }),
		func(part []byte) bool { return isAmong(part, writes...) })
}

// isDate knows the start of 2024-03-01 12:00:00, and of a log's date.
func isDate(value []byte) bool {
	return len(value) >= 19 && startsWithDigit(value) && (value[4] == '-' && value[13] == ':' || value[2] == '/' && value[14] == ':')
}
