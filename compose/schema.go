package compose

import (
	"bytes"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// The part of the Compose format that docker-compose 1.29, docker compose and docker stack all read.
type document struct {
	Version  string             `yaml:"version,omitempty"`
	Services services           `yaml:"services"`
	Networks map[string]network `yaml:"networks"`
	Volumes  map[string]volume  `yaml:"volumes,omitempty"`
	Secrets  map[string]secret  `yaml:"secrets,omitempty"`
}

type service struct {
	name string
	role wire.Role
	// serverImage is that of a node's real server, or empty.
	serverImage string

	Image         text                  `yaml:"image"`
	Build         *build                `yaml:"build,omitempty"`
	PullPolicy    string                `yaml:"pull_policy,omitempty"`
	ContainerName string                `yaml:"container_name,omitempty"`
	Entrypoint    []text                `yaml:"entrypoint,flow,omitempty"`
	Command       []text                `yaml:"command,flow"`
	Environment   []text                `yaml:"environment,omitempty"`
	User          string                `yaml:"user,omitempty"`
	ReadOnly      bool                  `yaml:"read_only"`
	CapDrop       []string              `yaml:"cap_drop,flow"`
	CapAdd        []string              `yaml:"cap_add,flow,omitempty"`
	Networks      map[string]attachment `yaml:"networks,flow,omitempty"`
	Ports         []text                `yaml:"ports,flow,omitempty"`
	Volumes       []mount               `yaml:"volumes,omitempty"`
	Tmpfs         []string              `yaml:"tmpfs,flow,omitempty"`
	Secrets       []string              `yaml:"secrets,flow,omitempty"`
	Labels        []text                `yaml:"labels,flow,omitempty"`
	DependsOn     []string              `yaml:"depends_on,flow,omitempty"`
	Restart       string                `yaml:"restart,omitempty"`
	Healthcheck   *healthcheck          `yaml:"healthcheck,flow,omitempty"`
	Deploy        *deploy               `yaml:"deploy,omitempty"`
}

type build struct {
	Context string `yaml:"context"`
	Target  string `yaml:"target"`
	Args    []text `yaml:"args,flow"`
}

type mount struct {
	Type     string `yaml:"type"`
	Source   text   `yaml:"source,omitempty"`
	Target   text   `yaml:"target"`
	ReadOnly bool   `yaml:"read_only,omitempty"`

	create bool
}

type healthcheck struct {
	Test        []string `yaml:"test"`
	Interval    string   `yaml:"interval,omitempty"`
	StartPeriod string   `yaml:"start_period,omitempty"`
}

type deploy struct {
	Replicas      int           `yaml:"replicas"`
	EndpointMode  string        `yaml:"endpoint_mode"`
	RestartPolicy restartPolicy `yaml:"restart_policy,flow"`
	Placement     placement     `yaml:"placement,flow"`
}

type restartPolicy struct {
	Condition string `yaml:"condition"`
	Delay     string `yaml:"delay,omitempty"`
}

type placement struct {
	Constraints []string     `yaml:"constraints,omitempty"`
	Preferences []preference `yaml:"preferences,omitempty"`
}

type preference struct {
	Spread string `yaml:"spread"`
}

type network struct {
	Name     string `yaml:"name,omitempty"`
	Driver   string `yaml:"driver,omitempty"`
	Internal bool   `yaml:"internal,omitempty"`
	External bool   `yaml:"external,omitempty"`
}

type attachment struct {
	Address string `yaml:"ipv4_address"`
}

type volume struct {
	Options *tmpfs `yaml:"driver_opts,flow,omitempty"`
}

type tmpfs struct {
	Type    string `yaml:"type"`
	Device  string `yaml:"device"`
	Options string `yaml:"o"`
}

type secret struct {
	External bool `yaml:"external"`
}

// text is a value that may come from a user. It is quoted for YAML 1.1 readers too, and Compose
// finds no variable in it.
type text string

func (t text) MarshalYAML() (any, error) {
	node := &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.DoubleQuotedStyle, Value: strings.ReplaceAll(string(t), "$", "$$")}
	if strings.Contains(node.Value, "\n") {
		node.Style = yaml.LiteralStyle
	}
	return node, nil
}

// MarshalYAML puts a mount on one line.
func (m mount) MarshalYAML() (any, error) {
	if m.create { // docker-compose 1.29 makes a missing folder only in the short syntax
		return m.Source + ":" + m.Target, nil
	}
	type fields mount
	node := new(yaml.Node)
	err := node.Encode(fields(m))
	node.Style = yaml.FlowStyle
	return node, err
}

// services is a mapping that keeps its order.
type services []service

func (list services) MarshalYAML() (any, error) {
	mapping := &yaml.Node{Kind: yaml.MappingNode}
	for _, s := range list {
		key, value := new(yaml.Node), new(yaml.Node)
		if err := key.Encode(s.name); err != nil {
			return nil, err
		}
		if err := value.Encode(s); err != nil {
			return nil, err
		}
		mapping.Content = append(mapping.Content, key, value)
	}
	return mapping, nil
}

func (d document) encode(header string) ([]byte, error) {
	out := bytes.NewBufferString(header)
	encoder := yaml.NewEncoder(out)
	encoder.SetIndent(2)
	if err := encoder.Encode(d); err != nil {
		return nil, err
	}
	err := encoder.Close()
	return out.Bytes(), err
}
