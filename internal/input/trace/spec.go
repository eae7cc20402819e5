// Package trace reads request traces and access logs.
//
// A parser cuts a line into cells, a layout says which cells are the id, the time and so on, and a
// decoder makes a request of them. The formats are rows of a table over a few parsers.
package trace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// role is what a column is read as.
type role int

const (
	roleID role = iota
	roleTime
	roleSize
	roleClient
	roleEdge
	roleMethod
	roleStatus
	roleCount
	roleRange
	// roleSent is the bytes of the reply, where the size is that of the whole object. No user names it.
	roleSent
	roles
)

func (r role) String() string {
	return [roles]string{"id", "time", "size", "client", "edge", "method", "status", "count", "range", "bytes sent"}[r]
}

// with says what to type to read some columns as the role, or any where none is given.
func (r role) with(columns ...string) string {
	flag := r.String()
	if r == roleStatus {
		flag = "status-column"
	}
	typed, written := strings.Join(columns, ","), strings.Join(columns, ", ")
	if len(columns) == 0 {
		typed, written = anyColumn, anyColumn
	} else if len(columns) > 1 {
		written = "[" + written + "]"
	}
	return fmt.Sprintf(" with --%s %s (in a scenario, columns: {%s: %s})", flag, typed, r, written)
}

// anyColumn stands for a column in advice.
const anyColumn = "COLUMN"

// joins reports whether several columns can make up the role.
func (r role) joins() bool { return r == roleID || r == roleTime || r == roleSize || r == roleRange }

// columnNames is what the user, or a format, says of the columns.
type columnNames workload.Columns

func (c columnNames) of(r role) string {
	return strings.TrimSpace([roles]string{c.ID, c.Time, c.Size, c.Client, c.Edge, c.Method, c.Status, c.Count, c.Range}[r])
}

func (c columnNames) omits(r role) bool { return strings.EqualFold(c.of(r), "none") }

// all lists every name and number that points at a column.
func (c columnNames) all() []string {
	var names []string
	for r := range roles {
		if name := c.of(r); name != "" && !c.omits(r) {
			names = append(names, List(name)...)
		}
	}
	return names
}

func (c columnNames) namesAny() bool { return c.all() != nil }

func (c columnNames) numbersAny() bool {
	return slices.ContainsFunc(c.all(), func(name string) bool { return isDigits([]byte(name)) })
}

var punctuation = strings.NewReplacer(" ", "", "\u00a0", "", "_", "", "-", "", ".", "", "(", "", ")", "", "[", "", "]", "", "@", "", ":", "", "$", "")

// fold makes "Object ID", "object_id" and "objectId" one name.
func fold(name string) string { return punctuation.Replace(strings.ToLower(name)) }
