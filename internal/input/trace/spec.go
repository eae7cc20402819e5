// Package trace reads request traces and access logs.
package trace

import (
	"fmt"
	"strings"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// instructions is what the user said of a trace's content.
type instructions struct {
	Format  string
	Columns columnNames
}

// columnNames is what the user said of a table's columns.
type columnNames workload.Columns

// role is what a column means.
type role int

const (
	roleID role = iota
	roleTime
	roleSize
	roleClient
	roleEdge
	roleMethod
	roles
)

func (r role) String() string {
	return [roles]string{"id", "time", "size", "client", "edge", "method"}[r]
}

func (c columnNames) of(r role) string {
	return strings.TrimSpace([roles]string{c.ID, c.Time, c.Size, c.Client, c.Edge, c.Method}[r])
}

func (c columnNames) omits(r role) bool { return strings.EqualFold(c.of(r), "none") }

// namesAny reports whether some column is pointed at, which only a table allows.
func (c columnNames) namesAny() bool {
	for r := range roles {
		if c.of(r) != "" && !c.omits(r) {
			return true
		}
	}
	return false
}

// The formats.
const (
	formatIDs         = "ids"
	formatWebcachesim = "webcachesim"
	formatCSV         = "csv"
	formatTSV         = "tsv"
	formatTwitter     = "twitter"
	formatWikimedia   = "wikimedia"
	formatOracle      = "oracleGeneral"
	formatCommon      = "common"
	formatSquid       = "squid"
)

var formats = []string{
	formatIDs, formatWebcachesim, formatCSV, formatTSV, formatTwitter, formatWikimedia, formatOracle, formatCommon, formatSquid,
}

var formatAliases = map[string]string{
	"": "", "auto": "", "txt": formatIDs, "lrb": formatWebcachesim, "wiki": formatWikimedia, "oracle": formatOracle,
	"combined": formatCommon, "clf": formatCommon, "ncsa": formatCommon,
	"nginx": formatCommon, "apache": formatCommon, "varnishncsa": formatCommon,
}

// canonicalFormat is empty for a format that is to be detected.
func canonicalFormat(name string) (string, error) {
	for _, format := range formats {
		if fold(name) == fold(format) {
			return format, nil
		}
	}
	if format, ok := formatAliases[fold(name)]; ok {
		return format, nil
	}
	return "", fmt.Errorf("format %q is not one of %s", name, strings.Join(formats, ", "))
}

var punctuation = strings.NewReplacer(" ", "", "\u00a0", "", "_", "", "-", "", ".", "", "(", "", ")", "", "@", "")

// fold makes "Object ID", "object_id" and "objectId" one name.
func fold(name string) string { return punctuation.Replace(strings.ToLower(name)) }
