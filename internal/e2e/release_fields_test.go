package e2e

import (
	"cmp"
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/controller"
	"github.com/cachenet/cachenet/internal/cli/bench"
	"github.com/cachenet/cachenet/internal/cli/compare"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
)

// The types show every field, also those that only a rare run prints.
func TestNoFieldOfTheReleaseIsLost(t *testing.T) {
	now := slices.Concat(
		jsonFields("result", reflect.TypeFor[result.Result]()),
		jsonFields("compare.dominance", reflect.TypeFor[[]compare.Pair]()),
		jsonFields("status", reflect.TypeFor[lab.Status]()),
		jsonFields("apply", reflect.TypeFor[controller.Deployed]()),
		jsonFields("trace", reflect.TypeFor[trace.Summary]()),
		jsonFields("bench", reflect.TypeFor[[]bench.Figure]()),
	)
	for _, field := range releasedLines(t, "fields.txt") {
		if !slices.Contains(now, field) {
			t.Errorf("lost: %s", field)
		}
	}
}

func TestNoFieldOfTheReleasesPapersIsLost(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	outcome := decode[[]map[string]any](u, u.do("papers", "aggregation-fig4", "--json"))[0]
	for _, field := range []string{"name", "folder", "seconds", "expect"} {
		if outcome[field] == nil {
			t.Errorf("lost: %s", field)
		}
	}
}

// jsonFields lists the leaves of a type's JSON, as in "result.runs[].policy text".
func jsonFields(path string, t reflect.Type) (fields []string) {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return jsonFields(path, t.Elem())
	case t.Implements(reflect.TypeFor[json.Marshaler]()):
		return []string{path + " custom"}
	case kind == reflect.String || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return []string{path + " text"}
	case kind == reflect.Bool:
		return []string{path + " bool"}
	case kind == reflect.Slice || kind == reflect.Array:
		return jsonFields(path+"[]", t.Elem())
	case kind == reflect.Map:
		return jsonFields(path+".*", t.Elem())
	case kind != reflect.Struct:
		return []string{path + " number"}
	}
	for field := range t.Fields() {
		switch name, _, _ := strings.Cut(field.Tag.Get("json"), ","); {
		case field.Anonymous && name == "":
			fields = append(fields, jsonFields(path, field.Type)...)
		case field.IsExported() && name != "-":
			fields = append(fields, jsonFields(path+"."+cmp.Or(name, field.Name), field.Type)...)
		}
	}
	return fields
}
