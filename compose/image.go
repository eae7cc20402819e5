package compose

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/sha256"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
)

// imageVariable names an image to use in place of one that is made from this program.
const imageVariable = "CACHENET_IMAGE"

// ownImage returns the name of an image that holds this very program, and makes it if need be.
// That takes no registry and no builder.
func ownImage(ctx context.Context) (string, error) {
	if image := os.Getenv(imageVariable); image != "" {
		return image, nil
	}
	files, err := programFiles(ctx)
	if err != nil {
		return "", err
	}
	archive, err := archiveOf(files)
	if err != nil {
		return "", err
	}
	sum := sha256.Sum256(archive)
	image := fmt.Sprintf("cachenet:%x", sum[:6])
	if _, err := docker(ctx, "image", "inspect", "--format", "{{.Id}}", image); err == nil {
		return image, nil
	}
	cmd := command(ctx, "docker", "import", "--change", "USER "+nobody, "--change", `ENTRYPOINT ["/cachenet"]`,
		"--change", "ENV LD_LIBRARY_PATH=/lib GODEBUG=netdns=go", "-", image)
	cmd.Stdin = bytes.NewReader(archive)
	_, err = output(cmd)
	return image, err
}

// programFiles returns what the engine needs to run this program.
func programFiles(ctx context.Context) (files map[string][]byte, err error) {
	architecture, err := engineArchitecture(ctx)
	if err != nil {
		return nil, err
	}
	if runtime.GOOS == "linux" && runtime.GOARCH == architecture {
		files, err = ownFiles()
	} else {
		files, err = crossCompile(ctx, architecture)
	}
	if err != nil {
		return nil, fmt.Errorf("making the lab's image: %w (%s can name an image of the same version instead)", err, imageVariable)
	}
	return files, nil
}

// ownFiles returns this program by its path in the image. `go install` links against libc where
// there is a C compiler, and then the libraries that this process has loaded go along.
func ownFiles() (map[string][]byte, error) {
	self, err := os.ReadFile("/proc/self/exe")
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{"cachenet": self}
	program, err := elf.NewFile(bytes.NewReader(self))
	if err != nil {
		return nil, err
	}
	for _, segment := range program.Progs {
		if segment.Type != elf.PT_INTERP {
			continue
		}
		name, err := io.ReadAll(segment.Open())
		if err != nil {
			return nil, err
		}
		loader := strings.TrimRight(string(name), "\x00")
		if files[strings.TrimPrefix(loader, "/")], err = os.ReadFile(loader); err != nil {
			return nil, err
		}
		return files, addLoadedLibraries(files)
	}
	return files, nil
}

func addLoadedLibraries(files map[string][]byte) error {
	mappings, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(mappings)) {
		fields := strings.Fields(line)
		if len(fields) != 6 || !strings.Contains(fields[1], "x") || !strings.Contains(filepath.Base(fields[5]), ".so") {
			continue
		}
		content, err := os.ReadFile(fields[5])
		if err != nil {
			return err
		}
		library, err := elf.NewFile(bytes.NewReader(content))
		if err != nil {
			return err
		}
		if names, _ := library.DynString(elf.DT_SONAME); len(names) > 0 {
			files["lib/"+names[0]] = content
		}
	}
	return nil
}

// Checkout is the folder that this program was built in, or empty if that is gone.
func Checkout() string {
	_, thisFile, _, _ := runtime.Caller(0)
	checkout := filepath.Join(filepath.Dir(thisFile), "..")
	if _, err := os.Stat(filepath.Join(checkout, "Dockerfile")); err != nil {
		return ""
	}
	return checkout
}

// source names this program's main package, and a folder from which the Go tool finds it.
func source() (folder, mainPackage string, err error) {
	info, ok := debug.ReadBuildInfo()
	switch {
	case !ok || info.Path == "command-line-arguments":
		return "", "", errors.New("the engine needs a Linux build, and this program does not know its package: start it with `go run .`")
	case !strings.HasPrefix(reflect.TypeFor[Options]().PkgPath(), info.Main.Path+"/"):
		return ".", info.Path, nil // a module that adds policies, from which its user runs it
	case Checkout() == "":
		return "", "", errors.New("the engine needs a Linux build, and the checkout that this program came from is gone")
	}
	return Checkout(), info.Path, nil
}

// crossCompile builds for an engine that runs another system, as on a Mac.
func crossCompile(ctx context.Context, architecture string) (map[string][]byte, error) {
	checkout, mainPackage, err := source()
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "cachenet-image")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "cachenet")
	cmd := command(ctx, "go", "build", "-o", path, mainPackage)
	cmd.Dir, cmd.Env = checkout, append(os.Environ(), "CGO_ENABLED=0", "GOOS=linux", "GOARCH="+architecture)
	if _, err := output(cmd); err != nil {
		return nil, err
	}
	binary, err := os.ReadFile(path)
	return map[string][]byte{"cachenet": binary}, err
}

func archiveOf(files map[string][]byte) ([]byte, error) {
	var archive bytes.Buffer
	writer := tar.NewWriter(&archive)
	// A volume that is mounted here takes on this mode.
	if err := writer.WriteHeader(&tar.Header{Name: "tmp/", Typeflag: tar.TypeDir, Mode: 0o1777}); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := writer.WriteHeader(&tar.Header{Name: name, Mode: 0o755, Size: int64(len(files[name]))}); err != nil {
			return nil, err
		}
		if _, err := writer.Write(files[name]); err != nil {
			return nil, err
		}
	}
	err := writer.Close()
	return archive.Bytes(), err
}
