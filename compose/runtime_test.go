package compose

import (
	"context"
	"net/netip"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"

	"github.com/moby/moby/client"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestEachContainerHasAnAddressOfItsOwn(t *testing.T) {
	r := &containers{lab: &lab.Lab{Name: "test", Dir: t.TempDir(), Members: awkwardOptions().Members}}
	file, err := r.file("image", guest{}, netip.MustParsePrefix("10.1.2.0/24"))
	if err != nil {
		t.Fatal(err)
	}
	details := types.ConfigDetails{WorkingDir: t.TempDir(), ConfigFiles: []types.ConfigFile{{Filename: "lab.yml", Content: file}}}
	project, err := loader.LoadWithContext(t.Context(), details, func(o *loader.Options) { o.SetProjectName("lab", true) })
	if err != nil {
		t.Fatalf("%v\n%s", err, file)
	}
	for name, want := range map[string]string{"bus": "10.1.2.2", "origin": "10.1.2.3", "client-2": "10.1.2.7"} {
		if got := project.Services[name].Networks["default"].Ipv4Address; got != want {
			t.Errorf("%s is at %q, want %s", name, got, want)
		}
	}
	if bus := *project.Services["origin"].Environment[lab.BusVariable]; bus != "nats://10.1.2.2:4222" {
		t.Errorf("the origin looks for the bus at %q", bus)
	}
	if check := project.Services["origin"].HealthCheck; check == nil || check.Test[0] != "NONE" {
		t.Errorf("a container that may be paused has the health check %+v", check)
	}
	// The last of six would be at the broadcast address.
	if _, err := r.file("image", guest{}, netip.MustParsePrefix("10.1.2.0/29")); err == nil || !strings.Contains(err.Error(), "too small") {
		t.Errorf("six members in a /29: %v", err)
	}
}

func TestALogFollowsThoseOfEarlierLabsOnce(t *testing.T) {
	const earlier, log = "1 listening\n2 deployed\n", "3 listening\n4 deployed\n"
	for saved, want := range map[string]string{"": log, earlier: earlier + log, earlier + "3 listening\n": earlier + log, earlier + log: earlier + log} {
		if got := string(extended([]byte(saved), []byte(log))); got != want {
			t.Errorf("after %q: %q, want %q", saved, got, want)
		}
	}
}

func TestATiedToolEndsWithItsTie(t *testing.T) {
	tool := command(context.Background(), "sleep", "600")
	untie, err := tie(tool)
	if err == nil {
		err = tool.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	untie()
	if err := tool.Wait(); err == nil || !strings.Contains(err.Error(), "killed") {
		t.Errorf("the tool ended with %v", err)
	}
}

// That is the way to an engine behind TLS or SSH.
func TestTheEngineAnswersThroughTheDockerCommand(t *testing.T) {
	want, err := engineArchitecture(t.Context())
	if err != nil {
		testenv.Missing(t, "docker", err.Error())
	}
	api, err := client.New(client.WithDialContext(dialThroughCommand))
	if err != nil {
		t.Fatal(err)
	}
	defer api.Close()
	if version, err := api.ServerVersion(t.Context(), client.ServerVersionOptions{}); err != nil || version.Arch != want {
		t.Errorf("the architecture %q, want %q: %v", version.Arch, want, err)
	}
}
