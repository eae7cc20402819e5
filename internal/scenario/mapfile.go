package scenario

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/mapfile"
)

// mapKeys say how to read topology.file.
var mapKeys = []string{"map_format", "map_columns", "delay_unit", "length_unit", "bandwidth_unit"}

// readMap gives nil after a mistake.
func (l *loader) readMap(f field) *topology.Map {
	path, options := f.get("file").existingFile(), readMapOptions(f)
	if !f.ok() {
		return nil
	}
	reading, err := mapfile.Read(path, options)
	f.get("file").check(err)
	if err != nil {
		return nil
	}
	for _, note := range reading.Notes {
		f.note("%s", note)
	}
	for _, warning := range reading.Warnings {
		f.warn("%s", warning)
	}
	if !slices.ContainsFunc(l.maps, reading.SameAs) {
		l.maps = append(l.maps, reading)
	}
	return &reading.Map
}

func readMapOptions(f field) mapfile.Options {
	options := mapfile.Options{
		Format: word(f.get("map_format"), mapfile.Formats()...), HasDelay: f.get("delay").given(),
		Columns: map[mapfile.Meaning]string{}, Units: map[mapfile.Meaning]string{},
	}
	columns := f.get("map_columns").section("from", "to", "delay", "length", "bandwidth", "ignore")
	for _, meaning := range []mapfile.Meaning{mapfile.From, mapfile.To, mapfile.Delay, mapfile.Length, mapfile.Bandwidth} {
		options.Columns[meaning] = columns.get(string(meaning)).text()
	}
	for _, entry := range columns.get("ignore").items() {
		options.Ignore = append(options.Ignore, entry.text())
	}
	for _, meaning := range []mapfile.Meaning{mapfile.Delay, mapfile.Length, mapfile.Bandwidth} {
		options.Units[meaning] = parsed(f.get(string(meaning)+"_unit"), func(unit string) (string, error) { return unit, meaning.CheckUnit(unit) })
	}
	return options
}
