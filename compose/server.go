package compose

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/server"
)

const (
	// TryCommand starts the server whose Setup it reads as JSON, and ends it.
	TryCommand = "try-server"
	// guestFolder has this program, in an image of the user's.
	guestFolder = "/.cachenet"
	// scratchMount is for a server's files. Varnish runs the code that it compiles there. It has an
	// owner, since at a restart it takes the mode of the image's folder.
	scratchMount = "/tmp:exec,uid=65532,gid=65532"
)

// checkImages refuses a file in which a node would lack its server.
func checkImages(options Options) error {
	for _, member := range options.Members {
		switch {
		case !member.HasServer:
		case options.Swarm:
			return errors.New("a stack takes no real server, since Swarm mounts no scratch folder from which one may run code: leave out --swarm")
		case member.Image == "" && options.Image == "":
			return fmt.Errorf("%s runs a real server, which cachenet's image lacks: add image to the policy, with the name of one that has it", member.Name)
		}
	}
	return nil
}

// useServerImage has a node in a Compose file run in its server's image. A file that builds adds cachenet to that.
func (s *service) useServerImage(options Options) {
	if s.serverImage == "" {
		return
	}
	s.Image, s.Entrypoint = text(s.serverImage), []text{"/cachenet"}
	if options.Image == "" {
		sum := sha256.Sum256([]byte(s.serverImage + " " + s.name)) // two builds at once cannot share a tag
		s.Image = text(fmt.Sprintf("cachenet:server-%x", sum[:6]))
		s.buildFrom(options.Checkout, "-server")
		s.Build.Args = append(s.Build.Args, text("SERVER_IMAGE="+s.serverImage))
	}
}

// A guest is this program, ready to be mounted into an image that has a server.
type guest struct {
	// folder is empty where the image must have the program itself.
	folder     string
	entrypoint []string
}

// unpack writes this program to a folder, unless the user supplies the images that have it.
func unpack(ctx context.Context, folder string) (guest, error) {
	if os.Getenv(imageVariable) != "" {
		return guest{entrypoint: []string{"/cachenet"}}, nil
	}
	files, err := programFiles(ctx)
	if err != nil {
		return guest{}, err
	}
	g := guest{folder: folder, entrypoint: []string{guestFolder + "/cachenet"}}
	if err := errors.Join(os.MkdirAll(folder, 0o755), os.Chmod(folder, 0o755)); err != nil {
		return g, err
	}
	for name, content := range files {
		name = path.Base(name)
		if strings.HasPrefix(name, "ld-") { // the image's own libc may be older, or musl
			g.entrypoint = []string{path.Join(guestFolder, name), "--library-path", guestFolder, guestFolder + "/cachenet"}
		}
		file := filepath.Join(folder, name)
		if err := errors.Join(os.WriteFile(file, content, 0o755), os.Chmod(file, 0o755)); err != nil {
			return g, err
		}
	}
	return g, nil
}

// moveIn has a node's container run the guest in an image.
func (g guest) moveIn(s *service, image string) {
	s.Image = text(image)
	for _, word := range g.entrypoint {
		s.Entrypoint = append(s.Entrypoint, text(word))
	}
	if g.folder != "" {
		s.Volumes = append(s.Volumes, mount{Type: "bind", Source: text(g.folder), Target: guestFolder, ReadOnly: true})
	}
}

// TryServer is server.Try in a container like a node's, with no network but loopback.
func TryServer(ctx context.Context, setup server.Setup) error {
	if setup.Image == "" {
		setup.Image = os.Getenv(imageVariable)
	}
	if setup.Image == "" {
		return fmt.Errorf("a container has no %s of its own: add image, with the name of one that has it, or use --runtime local", setup.Name)
	}
	folder, remove, err := server.TempFolder()
	if err != nil {
		return err
	}
	defer remove()
	g, err := unpack(ctx, folder)
	if err != nil {
		return err
	}
	args := []string{
		"docker", "run", "--rm", "--interactive", "--network=none", "--read-only", "--cap-drop=ALL", "--no-healthcheck",
		"--user=" + nobody, "--tmpfs=" + scratchMount, "--entrypoint=" + g.entrypoint[0],
	}
	if g.folder != "" {
		args = append(args, "--volume="+g.folder+":"+guestFolder+":ro")
	}
	input, err := json.Marshal(setup)
	if err != nil {
		return err
	}
	args = append(append(append(args, "--", setup.Image), g.entrypoint[1:]...), TryCommand)
	if setup.IsOwn() { // whoever asks for the trial has checked that the user allows it
		args = append(args, "--"+lab.AllowCommandFlag)
	}
	cmd := command(ctx, args...)
	cmd.Stdin = bytes.NewReader(input)
	said, err := cmd.CombinedOutput()
	if _, ran := errors.AsType[*exec.ExitError](err); ran {
		return fmt.Errorf("in the image %s: %s", setup.Image, strings.TrimPrefix(strings.TrimSpace(string(said)), "cachenet: "))
	}
	return err
}
