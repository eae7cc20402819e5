package scenario

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mattn/go-shellwords"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

const (
	// noServer leaves a layer or a node to cachenet's own store.
	noServer       = "none"
	maxConfigBytes = 256 << 10
	// leastVarnish is the smallest storage that Varnish starts with.
	leastVarnish = 1 << 20
)

var (
	serverKeys  = []string{"name", "command", "config", "image"}
	serverNames = []string{cache.Nginx, cache.Varnish}
)

// readServer gives nil for none.
func readServer(f field) *cache.Server {
	if !f.is(document.Map) {
		name := foldWord(f.text())
		if slices.Contains(serverNames, name) {
			return &cache.Server{Name: name}
		}
		if name != noServer {
			f.refuse("%s is unknown: %s; any other server takes {command: …, config: FILE}", quote(f.value), suggestWord(name, append(serverNames, noServer)))
		}
		return nil
	}
	f.section(serverKeys...)
	s := &cache.Server{Name: serverName(f.value), Image: readImage(f.get("image"))}
	if command := f.get("command"); command.given() || f.get("config").given() {
		f.get("name").label()
		s.Command, s.Config = readCommand(command.need("command: nginx -c {{config}} -g 'daemon off;'")), readConfig(f.get("config"))
	} else {
		s.Name = word(f.get("name").need("name: varnish, or a command"), serverNames...)
	}
	if f.ok() {
		f.check(s.Check())
	}
	return s
}

// serverName is what a value of the key server is called: a command goes by its program.
func serverName(value *document.Value) string {
	name, command := value.Get("name"), value.Get("command")
	switch {
	case value.Kind == document.List:
		var names []string
		for _, item := range value.Items {
			names = append(names, serverName(item))
		}
		return strings.Join(names, "+")
	case name != nil:
		return strings.TrimSpace(name.Text)
	case command != nil:
		program, _, _ := strings.Cut(strings.TrimSpace(append(slices.Clip(command.Items), command)[0].Text), " ")
		return printable(filepath.Base(program))
	}
	return value.Text
}

func readImage(f field) string {
	image := f.label()
	if strings.HasPrefix(image, "-") || strings.ContainsAny(image, " ${}\"'\\") {
		f.refuse("%s is no image's name: write it as in varnish:7", quote(f.value))
	}
	return image
}

// splitCommand cuts a command into words as a shell would, and does nothing else that a shell does.
func splitCommand(text string) (words []string, ok bool) {
	parser := shellwords.NewParser()
	words, err := parser.Parse(text)
	return words, err == nil && parser.Position < 0 && len(words) > 0
}

func readCommand(f field) (words []string) {
	if !f.is(document.List) {
		words, ok := splitCommand(f.text())
		if f.given() && !ok {
			f.refuse("%s is not one program with its arguments: no shell runs it, so close each quote, and put ; | & < > and ( ) in quotes", quote(f.value))
		}
		return words
	}
	for _, item := range f.items() {
		if !item.is(document.Scalar) {
			item.refuse(`is not a word: in a list, put one with braces in quotes, as in "{{config}}"`)
		}
		words = append(words, item.value.Text)
	}
	if len(words) == 0 || words[0] == "" {
		f.refuse("names no program: list the program, and then its arguments")
	}
	return words
}

func readConfig(f field) string {
	path := f.existingFile()
	if path == "" || !f.ok() {
		return ""
	}
	if info, err := os.Stat(path); err == nil && info.Size() > maxConfigBytes {
		f.refuse("%q is larger than the limit of %s: have it include the rest", path, units.FormatBytes(maxConfigBytes))
		return ""
	}
	text, err := os.ReadFile(path)
	f.check(err)
	return strings.TrimPrefix(string(text), "\ufeff")
}

// resolveProgram makes a command's program absolute if it is a path, since it runs in its scratch folder.
func (l *loader) resolveProgram(command *document.Value) {
	words := command.Items
	if split, ok := splitCommand(command.Text); ok {
		for _, word := range split {
			words = append(words, &document.Value{Kind: document.Scalar, Text: word, Line: command.Line, Source: command.Source})
		}
	}
	if len(words) > 0 && strings.Contains(words[0].Text, "/") && !filepath.IsAbs(words[0].Text) {
		words[0].Text = findFile(words[0].Text, l.foldersFor(command))
		command.Kind, command.Text, command.Items = document.List, "", words
	}
}

// settleServers gives each server its image, and takes it from the routers, which store nothing.
func settleServers(f field, drafts []draft, e *experiment.Experiment) {
	imaged, served := false, false
	for i := range drafts {
		d := &drafts[i]
		if e.Network.Nodes[i].Capacity.Amount == 0 {
			d.Server = nil
		}
		imaged, served = imaged || d.image != "", served || d.Server != nil
		if d.Server == nil {
			continue
		}
		own := *d.Server
		own.Image = cmp.Or(own.Image, d.image)
		d.Server = &own
		f.note("%s is a real server, which only a live lab runs: the simulator and the models answer for %s in its place", own.Name, d.EvictionWord())
	}
	if imaged && !served {
		f.note("image has no effect on a policy without a server")
	}
}

// pastServerLimits says why a lab's real servers cannot run an experiment, if they cannot.
func pastServerLimits(e *experiment.Experiment) string {
	if !cache.HasServers(e.Policies) {
		return ""
	}
	if e.Purges() {
		return "there is no one way to purge a real server: leave out the purge, or use flush"
	}
	if e.Expires() && !e.OpenLoop {
		return "a real server ages its copies by the wall clock, so max_age needs the requests at their own times: give workload.rate, and an open loop"
	}
	ages := e.Workload.Spec().MaxAge
	fractional := ages.IsSet() && (max(ages.Mean, ages.Max) < time.Second || ages.Kind == workload.FixedSpans && ages.Mean%time.Second != 0)
	size := e.Workload.MeanSize()
	unequal := float64(largestObject(e)) > size+0.5
	for i, node := range e.Network.Nodes {
		s, bytes := e.Policies[i].Server, float64(node.Capacity.Bytes(size))
		switch {
		case s == nil:
		case fractional && (s.Name != cache.Varnish || s.IsOwn()):
			return fmt.Sprintf("%s reads lifetimes in whole seconds: give a max_age that is a whole number of them, after any time_scale", s)
		case unequal && !node.Capacity.InBytes:
			return fmt.Sprintf("%s at %s counts bytes, and the objects differ in size: give its capacity in bytes, such as %s",
				s, node.Name, strings.ReplaceAll(units.FormatBytes(bytes), " ", ""))
		case s.Name == cache.Varnish && !s.IsOwn() && bytes < leastVarnish:
			return fmt.Sprintf("varnish takes no less than 1 MiB, and %s has room for %s: raise the capacity, or workload.size", node.Name, units.FormatBytes(bytes))
		}
	}
	return ""
}
