package trace

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/textio"
)

// detect proposes a layout from the start of a file, and returns its reader, which holds every
// further line to it.
func detect(p *part, spec workload.TraceSpec, log *logbook) (source, *layout, error) {
	var err error
	if spec.Format, err = Format(spec.Format); err != nil {
		return nil, nil, err
	}
	if columnNames(spec.Columns).omits(roleID) {
		return nil, nil, errors.New("the id column cannot be none")
	}
	raw := bufio.NewReader(p.file)
	head, err := raw.Peek(64 * oracleRecord)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	if spec.Format == formatOracle || looksLikeOracle(head) {
		return openOracle(raw, spec, log, p.name)
	}
	text := bufio.NewReaderSize(textio.NewReader(raw), 2*maxLine)
	lines, err := sampleOf(text)
	if err != nil {
		return nil, nil, err
	}
	lines, labels := lines.unlabelled(spec)
	l, err := detector{lines, spec, columnNames(spec.Columns), findGrid(lines, spec)}.choose()
	if err != nil {
		return nil, nil, err
	}
	l.labels = labels
	return newTextSource(text, l, spec, log, p), l, l.supports(spec)
}

// detector weighs a sample and what the user has said.
type detector struct {
	lines sample
	spec  workload.TraceSpec
	said  columnNames
	grid  grid
}

func (d detector) choose() (*layout, error) {
	switch {
	case d.spec.LogFormat != "":
		return d.byLogFormat()
	case d.spec.Format == formatCSV || d.spec.Format == formatTSV || d.spec.Format == formatWikimedia && d.grid.headers != nil:
		return d.grid.layoutOrTriple(d.lines, d.spec)
	case d.spec.Format != "":
		return d.byName()
	}
	for _, f := range formats {
		if !f.headed {
			break
		}
		if l, err := d.open(f, d.spec); l != nil || err != nil {
			return l, err
		}
	}
	switch g := d.grid; {
	case d.lines.opensWith("{"):
		return nil, errors.New("it is JSON, but not one object a line: jq -c '.[]' turns an array into that")
	case g.headers == nil:
		return d.byEvidence()
	case d.said.namesAny():
	case len(g.headers) == 1 && g.width == 1:
		d.spec.Format = formatIDs
		return d.byName()
	case g.delimiter == ' ' && g.named == 1:
		return nil, fmt.Errorf("line %d could be a title or a header: give the format, or name the id column%s", g.header.number, roleID.with())
	}
	return d.grid.layout(d.lines, d.spec)
}

// open lays the sample out as one format. It returns nothing if the sample cannot be of it.
func (d detector) open(f format, spec workload.TraceSpec) (*layout, error) {
	if f.open == nil {
		return nil, nil
	}
	p, columns := f.open(d.lines, d.grid)
	if p == nil {
		return nil, nil
	}
	l := &layout{format: f.name, parser: p, columns: columns, stated: !f.headed}
	if !f.headed {
		d.grid.above(l)
	}
	if f.name == formatIDs {
		l.firstLine = max(l.firstLine, d.lines.firstID())
	}
	if err := l.assign(d.lines, spec, f); err != nil {
		return nil, err
	}
	return l, nil
}

// fit tries a format by its own columns, so that no option hides the evidence against it.
func (d detector) fit(f format) fit {
	if l, _ := d.open(f, workload.TraceSpec{}); l != nil {
		return d.lines.fit(l)
	}
	return fit{}
}

func (d detector) byLogFormat() (*layout, error) {
	if d.spec.Format != "" && d.spec.Format != formatCommon {
		return nil, fmt.Errorf("both a log_format and the format %s are given: keep one", d.spec.Format)
	}
	t, err := compileLogFormat(d.spec.LogFormat)
	if err != nil {
		return nil, err
	}
	l := &layout{format: formatCustom, parser: t, columns: t.columns, stated: true}
	return l, l.assign(d.lines, d.spec, format{})
}

// byName takes the format that the user gave, unless the sample is plainly of another.
func (d detector) byName() (*layout, error) {
	var best format
	most := -1
	for _, f := range formats {
		if f.name != d.spec.Format {
			continue
		}
		if good := d.fit(f).good; good > most {
			best, most = f, good
		}
	}
	if !best.numbered && !best.headed && d.said.numbersAny() {
		return nil, fmt.Errorf("the format %s has fixed columns: give the format as csv to number your own", best.name)
	}
	l, err := d.open(best, d.spec)
	if err != nil || l != nil && (d.lines.fit(l).holds() || d.grid.width == 1 && best.name == formatIDs) {
		return l, err
	}
	unaided := detector{lines: d.lines, grid: findGrid(d.lines, workload.TraceSpec{})}
	if found, err := unaided.choose(); err == nil && found.format != best.name {
		return nil, fmt.Errorf("its format is given as %s, but it is %s", best.name, found.format)
	}
	if l == nil {
		return nil, fmt.Errorf("its format is given as %s, but its first lines are not of that", best.name)
	}
	return l, nil
}

// byEvidence takes the first format that most of the sample fits, or else sees it as a table.
func (d detector) byEvidence() (*layout, error) {
	var nearest format
	for _, f := range formats {
		if f.headed || d.spec.Delimiter != 0 || d.said.numbersAny() && !f.numbered {
			continue
		}
		fit := d.fit(f)
		if fit.cut > 0 && f.log && nearest.open == nil {
			nearest = f
		}
		if !fit.holds() {
			continue
		}
		l, err := d.open(f, d.spec)
		if _, unknown := errors.AsType[unknownColumnError](err); unknown && f.name == formatIDs {
			break
		} else if err != nil {
			return nil, err
		}
		return l, d.doubt(l, fit)
	}
	switch {
	case nearest.open != nil: // the log may open with its server's messages: the whole file decides
		return d.open(nearest, d.spec)
	case d.grid.width > 1 || d.said.namesAny():
		return d.grid.layoutOrTriple(d.lines, d.spec)
	}
	return nil, errors.New("its format is not one that is known: give a log_format, or a delimiter and the id column" + roleID.with())
}

// doubt weighs the formats for which a few numbers in a row are all the evidence.
func (d detector) doubt(l *layout, f fit) error {
	switch l.format {
	case formatIDs:
		if 10*f.delimited > 9*f.good {
			return errors.New("its lines could be whole URLs, or rows of a table with no header: give the format as ids, or name the id column by its number" + roleID.with())
		}
	case formatWebcachesim, formatWikimedia:
		if !f.ordered() {
			return fmt.Errorf("it looks like %s, but its first column does not rise as times do: name the columns by number, as%s, or give the format", l.format, roleID.with("2"))
		}
		l.assumed = true
		if l.format == formatWebcachesim && d.grid.width > 3 {
			l.notes = append(l.notes, fmt.Sprintf("its %d columns have no header: the first three are read as time, id and size", d.grid.width))
		}
	}
	return nil
}
