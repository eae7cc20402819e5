package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Reading goes on past a mistake, with zero values, so that one run reports them all. Three rules
// keep one mistake from showing as several:
//   - refuse is for a value that is wrong whatever the others are, and always counts;
//   - fail is for a value that does not fit others, and counts only while its part is sound;
//   - a key that may be there under a wrong name is not missed, and its default is not trusted.

// maxMistakes is how many are reported.
const maxMistakes = 20

type mistake struct {
	// at tells mistakes apart, since each point of a sweep meets the same values again.
	at   string
	line int
	err  error
}

// mistakes is the error for a scenario that has several.
type mistakes []error

func (m mistakes) Unwrap() []error { return m }

func (m mistakes) Error() string {
	lines := make([]string, min(len(m), maxMistakes))
	for i := range lines {
		lines[i] = m[i].Error()
	}
	if len(m) > maxMistakes {
		lines = append(lines, fmt.Sprintf("there are more than these %d mistakes", maxMistakes))
	}
	return strings.Join(lines, "\n")
}

// ok reports whether no mistake has been found anywhere.
func (r *reader) ok() bool { return len(r.mistakes) == 0 }

// full reports whether more mistakes would go unreported, so that looking for them is wasted.
func (r *reader) full() bool { return len(r.mistakes) > maxMistakes }

func (r *reader) record(m mistake) {
	if !r.full() && !slices.ContainsFunc(r.mistakes, func(known mistake) bool { return known.at == m.at }) {
		r.mistakes = append(r.mistakes, m)
	}
}

// err gives the mistakes in the file's order, a line each, or nil.
func (r *reader) err() error {
	var all mistakes
	for _, m := range slices.SortedStableFunc(slices.Values(r.mistakes), func(a, b mistake) int { return cmp.Compare(a.line, b.line) }) {
		all = append(all, m.err)
	}
	if all == nil {
		return nil
	}
	return all
}

// part is some values that are checked against each other, such as those of one policy.
type part struct{ unsound bool }

// apart starts a part of its own, which neither minds the mistakes around it nor adds to them.
func (f field) apart() field {
	f.part = new(part)
	return f
}

// ok reports whether the values of the field's part can be built on.
func (f field) ok() bool { return !f.part.unsound }

// refuse reports a value that is wrong in itself.
func (f field) refuse(format string, args ...any) {
	f.part.unsound = true
	m := mistake{at: f.place(), line: f.line, err: fmt.Errorf(format, args...)}
	if m.at != "" {
		m.err = fmt.Errorf("%s: %w", m.at, m.err)
	}
	if f.given() {
		m.at += "=" + f.value.String()
	}
	f.record(m)
}

// fail reports a value that does not fit others, unless an earlier mistake may be the cause.
func (f field) fail(format string, args ...any) {
	if f.ok() {
		f.refuse(format, args...)
	}
}

func (f field) check(err error) {
	if err != nil {
		f.fail("%w", err)
	}
}

// sees reports whether the names and counts that the field refers to are known. If they are not,
// it cannot be checked, nor built on.
func (f field) sees() bool {
	f.part.unsound = f.part.unsound || f.blind
	return !f.blind
}

// wary misses no key once the field's part has a mistake, on which it may depend what is needed.
func (f field) wary() field {
	f.unsure = f.unsure || !f.ok()
	return f
}

// anyKey stands in reader.meant for any section, or for any key of one.
const anyKey = "*"

// mayBeMeant reports whether a refused key may have been meant as this key of the field.
func (f field) mayBeMeant(key string) bool {
	return f.meant[[2]string{f.path, key}] || f.meant[[2]string{anyKey, key}]
}

// doubtAbsentKeys is for a refused --set or sweep, which may have been meant to give any key.
func (r *reader) doubtAbsentKeys() { r.mean(anyKey, anyKey) }

func (r *reader) mean(section, key string) {
	if r.meant == nil {
		r.meant = map[[2]string]bool{}
	}
	r.meant[[2]string{section, key}] = true
}

// blame picks, of fields that are wrong together, the first that a --set gave, or else the first.
func blame(fields ...field) field { return fields[max(0, slices.IndexFunc(fields, field.isSet))] }
