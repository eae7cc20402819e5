// Package lab keeps what the processes of one lab share on disk, and says what a runtime does.
package lab

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
)

// The runtimes.
const (
	Local  = "local"
	Docker = "docker"
)

// The environment variables through which a runtime tells a role something.
const (
	// BusVariable holds the bus's URL. A flag would show a password in the process list.
	BusVariable = "CACHENET_NATS"
	// ScenarioVariable holds the text of the scenario, for a controller in a container.
	ScenarioVariable = "CACHENET_SCENARIO"
	// SlotVariable holds a load generator's number, where Swarm starts them all alike.
	SlotVariable = "CACHENET_SLOT"
	// NoSettingsVariable, if set, keeps the user's defaults for flags from a process.
	NoSettingsVariable = "CACHENET_NO_SETTINGS"
)

// Lab describes one lab. It is written once, before anything starts.
type Lab struct {
	Name    string `json:"name"`
	Runtime string `json:"runtime"`
	// Standing is set for a lab that outlives the command that started it.
	Standing bool `json:"standing"`
	// Supervised is set where Swarm or Compose runs the members, and restarts the servers that fail.
	Supervised bool `json:"-"`
	// Members leaves out the controller, and the bus where OutsideBus names another.
	Members    []Member `json:"members"`
	OutsideBus string   `json:"outside_bus,omitempty"`
	// BusPort is the loopback port that leads to a bus in a container.
	BusPort int `json:"bus_port,omitempty"`
	// Out is the folder for results and logs.
	Out string `json:"out"`
	// Files lists the absolute paths of the traces that the load generators read.
	Files []string `json:"files,omitempty"`
	// AllowCommand lets the nodes run the command of a scenario's server.
	AllowCommand bool `json:"allow_command,omitempty"`

	// Dir is the lab's private folder, for its secret and its state.
	Dir string `json:"-"`
}

// SupervisedFlag tells a controller in a container that its lab is Supervised.
const SupervisedFlag = "supervised"

// Restarts reports whether a member that fails comes back by itself.
func (l *Lab) Restarts(role wire.Role) bool { return l.Supervised && role.Serves() }

// ErrNotFound and ErrExists are about a lab's name.
var (
	ErrNotFound = errors.New("no such lab")
	ErrExists   = errors.New("the lab is already up")
)

const manifestFile = "lab.json"

var validName = regexp.MustCompile(`^[a-z0-9][a-z0-9-]{0,29}$`)

// Named returns the lab of a name, whether it exists or not, with only Name and Dir set.
func Named(name string) (*Lab, error) {
	if !validName.MatchString(name) {
		return nil, fmt.Errorf("the lab name %q will not do: use up to 30 lower-case letters, digits and hyphens", name)
	}
	home, err := filepath.Abs(home())
	return &Lab{Name: name, Dir: filepath.Join(home, "labs", name)}, err
}

func home() string {
	if home := os.Getenv("CACHENET_HOME"); home != "" {
		return home
	}
	if cache, err := os.UserCacheDir(); err == nil {
		return filepath.Join(cache, "cachenet")
	}
	return ".cachenet"
}

// Exists reports whether the lab's name is taken.
func (l *Lab) Exists() bool {
	_, err := os.Stat(l.Dir)
	return err == nil
}

// Create claims the lab's name, and writes its description and a new secret.
func (l *Lab) Create() error {
	if err := os.MkdirAll(filepath.Dir(l.Dir), 0o700); err != nil {
		return fmt.Errorf("%w (CACHENET_HOME can name another folder for the labs' state)", err)
	}
	if err := os.Mkdir(l.Dir, 0o700); errors.Is(err, fs.ErrExist) {
		return ErrExists
	} else if err != nil {
		return err
	}
	manifest, err := json.MarshalIndent(l, "", "  ")
	if err != nil {
		return err
	}
	return errors.Join(
		atomicfile.WriteShared(l.SecretPath(), []byte(wire.NewSecret())),
		atomicfile.WriteShared(l.Path(manifestFile), manifest),
		os.MkdirAll(l.LogFolder(), 0o755),
		l.keepBinary(),
	)
}

// Open reads the lab in a folder.
func Open(dir string) (*Lab, error) {
	l := &Lab{Dir: dir}
	manifest, err := os.ReadFile(l.Path(manifestFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNotFound
	} else if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(manifest, l); err != nil {
		return nil, fmt.Errorf("%s: %w", l.Path(manifestFile), err)
	}
	return l, nil
}

// Remove deletes the lab's state and frees its name. The results stay.
func (l *Lab) Remove() error { return os.RemoveAll(l.Dir) }

// ID labels the lab's containers. It follows from the name, and differs between users.
func (l *Lab) ID() string {
	sum := sha256.Sum256([]byte(l.Dir))
	return fmt.Sprintf("%s-%x", l.Name, sum[:3])
}

// Path names a file in the lab's private folder.
func (l *Lab) Path(file string) string { return filepath.Join(l.Dir, file) }

// SecretPath names the file that holds the lab's secret.
func (l *Lab) SecretPath() string { return l.Path("secret") }

// AddressPath names the file in which a process on this machine says where it listens.
func (l *Lab) AddressPath(member string) string { return l.Path(wire.Token(member) + ".address") }

// LogFolder holds the members' logs.
func (l *Lab) LogFolder() string { return filepath.Join(l.Out, "logs") }

// LogPath names a member's log.
func (l *Lab) LogPath(member string) string {
	return filepath.Join(l.LogFolder(), wire.Token(member)+".log")
}
