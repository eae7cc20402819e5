package cli

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// flagAfterSettings runs a command up to its work, and returns what one of its flags is then.
func flagAfterSettings(t *testing.T, config string, variables map[string]string, flag string, args ...string) string {
	t.Helper()
	testenv.ClearSettings(t)
	path := filepath.Join(t.TempDir(), "config.yaml")
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv(settings.FileVariable, path)
	for name, value := range variables {
		t.Setenv(name, value)
	}
	root := newRootCommand()
	useSettings(root)
	for _, cmd := range root.Commands() {
		cmd.RunE = func(*cobra.Command, []string) error { return nil }
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteC()
	if err != nil {
		t.Fatal(err)
	}
	return cmd.Flag(flag).Value.String()
}

func TestWhichSettingAFlagGets(t *testing.T) {
	type variables = map[string]string
	const both = "up: {lab: section}\nlab: top"
	all := variables{"CACHENET_UP_LAB": "own", "CACHENET_LAB": "shared"}
	for _, c := range []struct {
		name, config string
		variables    variables
		args         []string
		flag, want   string
	}{
		{"what is typed", both, all, []string{"up", "--lab", "default"}, "lab", "default"},
		{"then the command's variable", both, all, []string{"up"}, "lab", "own"},
		{"then the shared variable", both, all, []string{"down"}, "lab", "shared"},
		{"any variable before the file", both, variables{"CACHENET_LAB": "shared"}, []string{"up"}, "lab", "shared"},
		{"then the command's key", both, variables{"CACHENET_LAB": ""}, []string{"up"}, "lab", "section"},
		{"then the shared key", both, nil, []string{"down"}, "lab", "top"},
		{"then the default", "# nothing yet\nup:", nil, []string{"up"}, "lab", "default"},
		{"none for a lab's role", "node: {listen: ':1'}", variables{lab.NoSettingsVariable: "1", "CACHENET_NODE_LISTEN": ":2"},
			[]string{"node", "--secret-file", "s"}, "listen", "127.0.0.1:0"},
		{"a role's required flag", "node: {secret_file: s}", nil, []string{"node"}, "secret-file", "s"},
		{"the text as written", "lab: 1.0", nil, []string{"up"}, "lab", "1.0"},
		{"letter case kept", "OUT: My.Results", nil, []string{"sim"}, "out", "My.Results"},
		{"no octal", "clients: 010", nil, []string{"run"}, "clients", "10"},
		{"a list", "figures: [pdf, png]", nil, []string{"sim"}, "figures", "[pdf,png]"},
		{"lists do not add up", "figures: [pdf]", variables{"CACHENET_FIGURES": "png,svg"}, []string{"sim"}, "figures", "[png,svg]"},
		{"an empty list", "figures: pdf\nsim: {figures: []}", nil, []string{"sim"}, "figures", "[]"},
		{"a typed false", "json: true", nil, []string{"sim", "--json=false"}, "json", "false"},
		{"the home folder", "out: ~/r", variables{"HOME": "/home/me"}, []string{"sim"}, "out", "/home/me/r"},
		{"init's folder is not for results", "out: r", variables{"CACHENET_OUT": "r"}, []string{"init"}, "out", ""},
		{"nor is that of a lab's logs", "out: r", nil, []string{"up"}, "out", ""},
		{"a trace's column is no role", "", variables{"CACHENET_CLIENT": "x"}, []string{"trace", "t"}, "client", ""},
		{"the runtime's image is not compose's", "", variables{"CACHENET_IMAGE": "x"}, []string{"compose"}, "image", ""},
		{"a typed flag excludes a setting", "json: true", nil, []string{"papers", "--list"}, "json", "false"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := flagAfterSettings(t, c.config, c.variables, c.flag, c.args...); got != c.want {
				t.Errorf("--%s is %q, want %q", c.flag, got, c.want)
			}
		})
	}
}

func TestAVariableHasOneMeaning(t *testing.T) {
	reserved := []string{
		lab.ScenarioVariable, lab.SlotVariable, lab.NoSettingsVariable, settings.FileVariable, "CACHENET_HOME", "CACHENET_IMAGE",
		"CACHENET_BUILD", "CACHENET_LONG", "CACHENET_REQUIRE", "CACHENET_DATA", "CACHENET_BROWSER", "CACHENET_SCREENSHOTS",
	}
	meanings := map[string]string{}
	for _, cmd := range newRootCommand().Commands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			meaning := flag.Name + " " + flag.Value.Type()
			for _, name := range settings.Variables(cmd, flag) {
				if known, taken := meanings[name]; taken && known != meaning || slices.Contains(reserved, name) {
					t.Errorf("%s would set --%s of %s, but it means something else", name, flag.Name, cmd.Name())
				}
				meanings[name] = meaning
			}
		})
	}
	if meanings[lab.BusVariable] != "nats string" {
		t.Errorf("%s sets %q", lab.BusVariable, meanings[lab.BusVariable])
	}
}
