package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
)

const figureFolder = "figures"

// Input is what a report shows. Write changes none of it.
type Input struct {
	Result *result.Result
	// Scenario is the text of the resolved scenario, or empty.
	Scenario string
	// Matrix gives the hit matrix of one of Result.Runs. A large sweep draws only a few of them.
	Matrix func(*result.Run) (*matrix.Matrix, error)
}

// Options adjusts what Write saves.
type Options struct {
	// Formats lists what to save each figure as, besides SVG: pdf, png or both.
	Formats []string
	// Points picks the points of a sweep that get their own figures, by settings such as "alpha=0.8".
	Points []string
}

// InputError is an error in the saved results or the options, as opposed to one in writing.
type InputError struct{ error }

func (e InputError) Unwrap() error { return e.error }

// CheckFormats refuses a format that Write cannot save.
func CheckFormats(names []string) error {
	_, err := parseFormats(names)
	return err
}

func parseFormats(names []string) ([]figure.Format, error) {
	formats := []figure.Format{figure.SVG}
	for _, name := range names {
		format := figure.Format(strings.ToLower(strings.TrimPrefix(strings.TrimSpace(name), ".")))
		if !slices.Contains([]figure.Format{figure.SVG, figure.PDF, figure.PNG}, format) {
			return nil, fmt.Errorf("figures cannot be saved as %q: write svg, pdf or png", name)
		}
		if !slices.Contains(formats, format) {
			formats = append(formats, format)
		}
	}
	return formats, nil
}

// Write builds report.html and its figures in dir.
// It reads everything first, so that bad input leaves an earlier report as it was.
func Write(dir string, input Input, options Options) error {
	_, err := write(dir, input, options)
	return err
}

// write returns the paths of the figures that it saved in the formats that were asked for.
func write(dir string, input Input, options Options) (asked []string, err error) {
	formats, err := parseFormats(options.Formats)
	if err != nil {
		return nil, InputError{err}
	}
	p, err := input.page(options.Points)
	if err != nil {
		return nil, InputError{err}
	}
	if err := saveFigures(filepath.Join(dir, figureFolder), p.cards(), formats); err != nil {
		return nil, err
	}
	for _, c := range p.cards() {
		for _, f := range c.Files[1:len(formats)] { // the first is the SVG
			asked = append(asked, filepath.Join(dir, f.Path))
		}
	}
	content, err := p.render()
	if err != nil {
		return nil, err
	}
	return asked, atomicfile.Write(filepath.Join(dir, result.ReportFile), content)
}

func (in Input) page(wanted []string) (*page, error) {
	s := newStudy(in.Result)
	points, err := s.detailedPoints(wanted)
	if err != nil {
		return nil, err
	}
	matrices, err := s.summarize(points, in.Matrix)
	if err != nil {
		return nil, err
	}
	return s.page(points, matrices, in.Scenario), nil
}

// saveFigures gives each card with a figure its files, under a name that no other has.
func saveFigures(folder string, cards []*card, formats []figure.Format) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	taken := map[string]bool{}
	for _, c := range cards {
		name := c.exhibit.name
		for n := 2; taken[name]; n++ {
			name = c.exhibit.name + "-" + strconv.Itoa(n)
		}
		taken[name] = true
		save := func(extension string, content []byte, err error) error {
			if err != nil {
				return fmt.Errorf("figure %s: %w", name, err)
			}
			c.Files = append(c.Files, file{strings.ToUpper(extension), figureFolder + "/" + name + "." + extension})
			return atomicfile.Write(filepath.Join(folder, name+"."+extension), content)
		}
		for _, format := range formats {
			width := figure.Paper
			if format == figure.SVG {
				width = figure.Column
			}
			content, err := figure.Render(c.exhibit.figure, format, width)
			if err := save(string(format), content, err); err != nil {
				return err
			}
			if format == figure.SVG {
				c.svg = content
			}
		}
		content, err := c.exhibit.data.csv()
		if err := save("csv", content, err); err != nil {
			return err
		}
		if c.Wide {
			if c.wideSVG, err = figure.Render(c.exhibit.figure, figure.SVG, figure.Wide); err != nil {
				return fmt.Errorf("figure %s: %w", name, err)
			}
		}
	}
	return nil
}
