package expect

import "go.yaml.in/yaml/v3"

// Scalar is a number or a word as the user wrote it: 0.25, 20%, 2s, origin.
// What it means depends on the metric that it goes with.
type Scalar string

// MarshalYAML writes a number without quotes.
func (s Scalar) MarshalYAML() (any, error) {
	return &yaml.Node{Kind: yaml.ScalarNode, Value: string(s)}, nil
}
