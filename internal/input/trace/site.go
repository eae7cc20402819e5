package trace

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/lazy"
	"github.com/cachenet/cachenet/internal/input/textio"
)

// maxLogs bounds the files and labels that the lines of one trace come from.
const maxLogs = 1 << 20

// site is one log with all its rotations or, by the rule, the logs of one folder.
type site struct {
	name string
	// prefix goes before each id, where the site is part of that.
	prefix []byte
	// first and last are the times of its requests for a bare path, if it has any.
	first, last int64
	hasPaths    bool
}

func (s *site) seePath(at int64) {
	if !s.hasPaths {
		s.first, s.last, s.hasPaths = at, at, true
	}
	s.first, s.last = min(s.first, at), max(s.last, at)
}

// sites tells from the name of a log which site it is of.
type sites struct {
	rule          workload.SiteRule
	all           []*site
	byLog, byName map[string]*site
}

func (s *sites) of(log []byte) (*site, error) {
	if known := s.byLog[string(log)]; known != nil {
		return known, nil
	}
	if len(s.byLog) == maxLogs {
		return nil, fmt.Errorf("its lines come from more than the limit of %d files", maxLogs)
	}
	if s.byLog == nil {
		s.byLog, s.byName = map[string]*site{}, map[string]*site{}
	}
	name := filepath.Clean(string(log))
	if s.rule == workload.SiteByFolder {
		name = filepath.Dir(name)
	}
	name = unrotated(name)
	if s.byName[name] == nil {
		found := &site{name: name}
		if s.rule.InID() {
			found.prefix = append(strconv.AppendInt(nil, int64(len(s.all)), 10), idSeparator)
		}
		s.all, s.byName[name] = append(s.all, found), found
	}
	s.byLog[string(log)] = s.byName[name]
	return s.byName[name], nil
}

var (
	// rotationDate matches 2024-03-05, 20240305T10, 2024/03/05, IIS's ex240305 and cPanel's Mar-2024.
	rotationDate = lazy.MustCompile(`[-_./]?(?:(?:19|20)\d\d[-_./]?(?:0[1-9]|1[0-2])[-_./]?[0-3]\d(?:[-_.T]?\d\d){0,3}|` +
		`(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)-20\d\d|_ex\d{6,8})`)
	// Only after the extension is a number a rotation's: site1.log and site2.log are two logs.
	rotationNumber = lazy.MustCompile(`(?i)(log|\.(?:txt|csv|tsv|jsonl?|ndjson|out))(?:[-.]\d+)+\z`)
)

// unrotated makes one name of a.log, a.log.2.gz and a.log-20240305.
func unrotated(name string) string {
	return rotationNumber().ReplaceAllString(rotationDate().ReplaceAllString(textio.Unpacked(name), ""), "$1")
}

// concurrent finds two sites that were asked for bare paths over much the same time. Two rotations
// of one log may overlap too, but only at their ends.
func (s *sites) concurrent() (a, b *site) {
	found := slices.DeleteFunc(slices.Clone(s.all), func(s *site) bool { return !s.hasPaths })
	slices.SortStableFunc(found, func(a, b *site) int { return cmp.Compare(a.first, b.first) })
	for _, b := range found {
		if a != nil && b.first <= a.last && min(a.last, b.last)-b.first >= min(a.last-a.first, b.last-b.first)/2 {
			return a, b
		}
		if a == nil || b.last > a.last {
			a = b
		}
	}
	return nil, nil
}

// noteSites says which sites the files were taken for, or warns that they may be several.
func (t *Trace) noteSites(s *sites) {
	const listed = 5
	if s.rule.InID() {
		names := siteNames(s.all...)
		if len(names) > listed {
			names = append(names[:listed], "…")
		}
		t.Layout = strings.Replace(t.Layout, "id: ", "id: the "+string(s.rule)+" + ", 1)
		t.note("the requests are read as those of %s: %s", words.Counted(len(s.all), "site"), strings.Join(names, ", "))
	} else if a, b := s.concurrent(); a != nil && s.rule == "" {
		t.warn("%s cover the same time and name no host, so a path that both have is one object: "+
			"give the site as file or folder if they log different sites, and as none if they are servers of one", strings.Join(siteNames(a, b), " and "))
	}
}

func siteNames(sites ...*site) []string {
	names := make([]string, len(sites))
	for i, s := range sites {
		names[i] = s.name
	}
	for i, name := range ShortNames(names) {
		names[i] = printable([]byte(name))
	}
	return names
}

// ShortNames keeps as much of the end of each path as tells all apart.
func ShortNames(paths []string) []string {
	const separator = string(filepath.Separator)
	short := make([]string, len(paths))
	for kept := 1; ; kept++ {
		seen, whole := map[string]bool{}, true
		for i, path := range paths {
			steps := strings.Split(path, separator)
			short[i], whole = strings.Join(steps[max(len(steps)-kept, 0):], separator), whole && kept >= len(steps)
			seen[short[i]] = true
		}
		if whole || len(seen) == len(paths) {
			return short
		}
	}
}
