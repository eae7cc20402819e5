package result

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/input/matrixcsv"
	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
)

// The fixed names in an output folder.
const (
	ResultFile      = "result.json"
	RunsFile        = "runs.csv"
	ScenarioFile    = "scenario.yaml"
	ReportFile      = "report.html"
	PlannedFile     = "planned.yaml"
	figuresDir      = "figures"
	logsDir         = "logs"
	edgesDir        = "edges"
	occupancyDir    = "occupancy"
	replicationsDir = "replications"
)

const maxResultBytes = 4 << 30

// maxSlug leaves room for a suffix and an edge's name within any file system's limit.
const maxSlug = 100

// Slug reduces a name to lower-case ASCII letters, digits, and points and hyphens between them.
func Slug(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '.'
	})
	slug := strings.Join(words, "-")
	return strings.Trim(slug[:min(len(slug), maxSlug)], "-.")
}

// Namer gives runs file names that neither another run nor an existing file has.
type Namer struct {
	Dir   string
	taken map[string]bool
}

// Name returns a stem such as sim-lce-capacity-100.
func (n *Namer) Name(parts ...string) string {
	if n.taken == nil {
		n.taken = map[string]bool{}
	}
	slug := Slug(strings.Join(parts, " "))
	stem := slug
	for i := 2; n.taken[stem] || exists(filepath.Join(n.Dir, stem+".csv")); i++ {
		stem = fmt.Sprintf("%s_%d", slug, i)
	}
	n.taken[stem] = true
	return stem
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// SaveMatrices writes the outcome's matrices under a stem from a Namer, and records their names in its run.
func (o *Outcome) SaveMatrices(dir, stem string) error {
	create := func(name string, record *string, write func(io.Writer) error) error {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := CreateFile(path, write); err != nil {
			return err
		}
		*record = name
		return nil
	}
	save := func(m *matrix.Matrix, content matrixcsv.Content, name string, record *string) error {
		return create(name, record, func(w io.Writer) error { return matrixcsv.Write(w, m, content) })
	}
	err := save(o.Matrix, matrixcsv.Hits, stem+".csv", &o.Run.Matrix)
	if err == nil && o.Matrix.Replications != nil {
		err = create(replicationsDir+"/"+stem+".json", &o.Run.ReplicationMatrices, func(w io.Writer) error { return writeReplications(w, o.Matrix) })
	}
	if err == nil && o.Occupancy != nil {
		err = save(o.Occupancy, matrixcsv.Occupancy, occupancyDir+"/"+stem+".csv", &o.Run.Occupancy)
	}
	for i, m := range o.Edges {
		if edge := &o.Run.Edges[i]; err == nil && edge.Requests > 0 {
			err = save(m, matrixcsv.Hits, fmt.Sprintf("%s/%s/%d-%s.csv", edgesDir, stem, i+1, Slug(edge.Name)), &edge.Matrix)
		}
	}
	return err
}

// RemoveMatrices undoes SaveMatrices, for a run that is made again.
func (o *Outcome) RemoveMatrices(dir string) (err error) {
	for _, name := range o.Run.files() {
		err = errors.Join(err, os.Remove(filepath.Join(dir, name)))
	}
	return err
}

// CreateFile writes a new file. It refuses to replace one, and leaves none if the writing fails.
func CreateFile(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = errors.Join(write(file), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// WriteJSON writes what result.json holds.
func (r *Result) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	return encoder.Encode(r)
}

// Save replaces result.json in one step, so that a reader never finds half of it.
func (r *Result) Save(dir string) error {
	return atomicfile.Stream(filepath.Join(dir, ResultFile), r.WriteJSON)
}

// Read reads the result.json in a folder.
func Read(dir string) (*Result, error) { return ReadFile(filepath.Join(dir, ResultFile)) }

// ReadFile reads a result.json, and checks that its parts fit together.
func ReadFile(path string) (*Result, error) {
	data, err := textio.ReadFile(path, maxResultBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s holds no results: %w", filepath.Dir(path), err)
	}
	if err != nil {
		return nil, err
	}
	r := new(Result)
	if err = json.Unmarshal(data, r); err == nil {
		err = r.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not a result that this version can read: %w", path, err)
	}
	return r, nil
}

func (r *Result) check() error {
	if r.Format != Format {
		return fmt.Errorf("its format is %d, not %d", r.Format, Format)
	}
	for _, network := range r.Networks {
		if network == nil {
			return errors.New("a network is null")
		}
		for _, route := range network.Routes {
			for _, hop := range route.Hops {
				if hop.Node < 0 || hop.Node >= len(network.Nodes) || hop.Layer < 1 || hop.Layer > network.Layers {
					return errors.New("a route leaves its network")
				}
			}
		}
	}
	for i, run := range r.Runs {
		if run.Network < 0 || run.Network >= len(r.Networks) || len(run.Share) != r.Networks[run.Network].Layers+1 {
			return fmt.Errorf("run %d does not fit its network", i+1)
		}
		for _, name := range run.files() {
			if !filepath.IsLocal(name) {
				return fmt.Errorf("run %d names %q, which is outside the folder", i+1, name)
			}
		}
	}
	return nil
}

func (run *Run) files() []string {
	var names []string
	add := func(name string) {
		if name != "" {
			names = append(names, filepath.FromSlash(name))
		}
	}
	add(run.Matrix)
	add(run.Occupancy)
	add(run.ReplicationMatrices)
	for _, edge := range run.Edges {
		add(edge.Matrix)
	}
	return names
}

// ReadOutcome reads a saved run's hit matrices.
func ReadOutcome(dir string, run Run) (*Outcome, error) {
	if run.Matrix == "" {
		return nil, fmt.Errorf("%s has no matrix for the %s run of %q", dir, run.Engine, run.Policy)
	}
	m, err := matrixcsv.ReadFile(filepath.Join(dir, run.Matrix))
	if err != nil {
		return nil, err
	}
	if err := ReadReplications(dir, &run, m); err != nil {
		return nil, err
	}
	o := &Outcome{Run: run, Matrix: m}
	for i, edge := range run.Edges {
		if edge.Matrix == "" {
			continue
		}
		if o.Edges == nil {
			o.Edges = make([]*matrix.Matrix, len(run.Edges))
		}
		if o.Edges[i], err = matrixcsv.ReadFile(filepath.Join(dir, edge.Matrix)); err != nil {
			return nil, err
		}
	}
	return o, nil
}
